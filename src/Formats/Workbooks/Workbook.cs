using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace HpcDc.Formats;

/// <summary>One sheet of a workbook.</summary>
/// <param name="Source">The workbook.</param>
/// <param name="Name">The sheet's name.</param>
/// <param name="FirstColumn">The number of empty columns to the left of the table.</param>
/// <param name="Csv">Its cells as text, with a line for each row.</param>
internal sealed record Sheet(InputFile Source, string Name, int FirstColumn, InputFile Csv);

/// <summary>
/// Turns an Excel sheet into CSV with a line for each row, so that titles, headers and gaps are found as in text.
/// </summary>
internal static class Workbook
{
    public static Sheet Read(InputFile file)
    {
        using var source = new MemoryStream(file.ReadAllBytes());
        try
        {
            if (FormatDetector.IsZip(file.Head))
                CheckArchive(source, file);
            // The reader asks for Windows-1252 by number, which only a registered provider can answer.
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(source);
            MoveToSheet(reader, file);
            return Convert(reader, file);
        }
        catch (Exception error) when (error is not (DataFormatException or OutOfMemoryException))
        {
            throw file.Error($"the workbook is damaged or protected by a password ({error.Message})", error);
        }
    }

    private static void CheckArchive(MemoryStream source, InputFile file)
    {
        using (var archive = new ZipArchive(source, ZipArchiveMode.Read, leaveOpen: true))
        {
            if (archive.GetEntry("xl/workbook.xml") is null)
                throw file.Error("this is a zip archive, such as a .npz or .ods file, and not an .xlsx workbook.");
            if (archive.Entries.Any(entry => entry.Length > Limits.BufferedBytes))
                throw file.Error($"a part of the workbook unpacks to more than the limit of {Limits.BufferedBytes} bytes.");
        }
        source.Position = 0;
    }

    private static void MoveToSheet(IExcelDataReader reader, InputFile file)
    {
        List<string> names = [];
        List<int> withData = [];
        int? firstWithNumbers = null;
        do
        {
            if (reader.FieldCount > 0 && reader.RowCount > 0 && reader.VisibleState is null or "visible")
            {
                withData.Add(names.Count);
                firstWithNumbers ??= HasNumbers(reader) ? names.Count : null;
            }
            names.Add(reader.Name ?? "");
        }
        while (reader.NextResult());

        string all = string.Join(", ", names.Select(TextFile.Quote));
        int chosen = firstWithNumbers ?? withData.FirstOrDefault();
        if (file.Options.Sheet is { } wanted)
        {
            chosen = names.FindIndex(name => name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase));
            if (chosen < 0 && int.TryParse(wanted, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
                && number <= names.Count)
                chosen = number - 1;
            if (chosen < 0)
                throw file.Error($"there is no sheet {TextFile.Quote(wanted)}; --sheet takes one of {all}.");
        }
        else if (withData.Count > 1)
        {
            file.Notice($"read the sheet {TextFile.Quote(names[chosen])}; --sheet chooses among {all}.");
        }
        reader.Reset();
        for (int skipped = 0; skipped < chosen; skipped++)
            reader.NextResult();
    }

    /// <summary>Tells a sheet of data from a cover page.</summary>
    private static bool HasNumbers(IExcelDataReader reader)
    {
        int numbers = 0;
        for (int row = 0; row < 100 && reader.Read(); row++)
            numbers += Enumerable.Range(0, reader.FieldCount).Count(column => reader.GetValue(column) is double or DateTime);
        return numbers > 1;
    }

    private static Sheet Convert(IExcelDataReader reader, InputFile file)
    {
        using var csv = new MemoryStream();
        int firstUsed = int.MaxValue, lastUsed = -1;
        List<object?[]> rows = [];
        while (reader.Read())
        {
            if ((rows.Count + 1L) * reader.FieldCount > Limits.SheetCells)
                throw file.Error($"the sheet spans more than the limit of {Limits.SheetCells} cells; save it as CSV.");
            object?[] row = new object?[reader.FieldCount];
            for (int column = 0; column < row.Length; column++)
            {
                if ((row[column] = reader.GetValue(column)) is not (null or ""))
                    (firstUsed, lastUsed) = (Math.Min(firstUsed, column), Math.Max(lastUsed, column));
            }
            rows.Add(row);
        }
        if (lastUsed < 0)
            throw file.Error($"the sheet {TextFile.Quote(reader.Name ?? "")} is empty.");

        foreach (object?[] row in rows)
        {
            for (int column = firstUsed; column <= lastUsed; column++)
            {
                csv.Write(Encoding.UTF8.GetBytes(Format(row[column], file.Options.DecimalSeparator)));
                csv.WriteByte((byte)(column < lastUsed ? ',' : '\n'));
            }
            if (csv.Length > Limits.BufferedBytes)
                throw file.Error($"the sheet's text is over the limit of {Limits.BufferedBytes} bytes.");
        }
        ReadOptions options = file.Options with { Delimiter = ',', Encoding = null };
        return new(file, reader.Name ?? "", firstUsed, new(file.Path, options, csv.ToArray()));
    }

    private static string Format(object? value, char? point) => value switch
    {
        null => "",
        string text => TableWriter.QuoteIfNeeded(text.ReplaceLineEndings(" "), ','),
        double number when point == ',' => $"\"{number.ToString(CultureInfo.InvariantCulture).Replace('.', ',')}\"",
        bool truth => truth ? "TRUE" : "FALSE",
        DateTime time => time.ToString(PatternFor(time), CultureInfo.InvariantCulture),
        _ => System.Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>A time without a date is stored as a day in 1899.</summary>
    private static string PatternFor(DateTime time) =>
        time.Year < 1900 ? "HH:mm:ss.FFF" : time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF";
}
