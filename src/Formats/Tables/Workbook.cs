using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace HpcDc.Formats;

/// <summary>Turns an Excel sheet into CSV with a line for each row, so that titles, headers and gaps are found as in text.</summary>
internal static class Workbook
{
    public static InputFile ToCsv(InputFile file)
    {
        using var source = new MemoryStream(file.ReadAllBytes());
        byte[] csv;
        try
        {
            if (FormatDetector.IsZip(file.Head))
                CheckArchive(source, file);
            // The reader asks for Windows-1252 by number, which only a registered provider can answer.
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(source);
            MoveToSheet(reader, file);
            csv = Convert(reader, file);
        }
        catch (Exception error) when (error is not (DataFormatException or OutOfMemoryException))
        {
            throw file.Error($"the workbook is damaged or protected by a password ({error.Message})", error);
        }
        return new(file.Path, file.Options with { Delimiter = ',', Encoding = null }, csv);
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
        do
        {
            if (reader.FieldCount > 0 && reader.RowCount > 0 && reader.VisibleState is null or "visible")
                withData.Add(names.Count);
            names.Add(reader.Name ?? "");
        }
        while (reader.NextResult());

        string all = string.Join(", ", names.Select(TextFile.Quote));
        int chosen = withData.FirstOrDefault();
        if (file.Options.Sheet is { } wanted)
        {
            chosen = names.FindIndex(name => name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase));
            if (chosen < 0 && int.TryParse(wanted, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number <= names.Count)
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

    private static byte[] Convert(IExcelDataReader reader, InputFile file)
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
                csv.Write(Encoding.UTF8.GetBytes(Format(row[column])));
                csv.WriteByte((byte)(column < lastUsed ? ',' : '\n'));
            }
            if (csv.Length > Limits.BufferedBytes)
                throw file.Error($"the sheet's text is over the limit of {Limits.BufferedBytes} bytes.");
        }
        return csv.ToArray();
    }

    private static string Format(object? value) => value switch
    {
        null => "",
        string text => TableWriter.QuoteIfNeeded(text.ReplaceLineEndings(" "), ','),
        bool truth => truth ? "TRUE" : "FALSE",
        DateTime time => time.ToString(PatternFor(time), CultureInfo.InvariantCulture),
        _ => System.Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>A time without a date is stored as a day in 1899.</summary>
    private static string PatternFor(DateTime time) =>
        time.Year < 1900 ? "HH:mm:ss.FFF" : time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF";
}
