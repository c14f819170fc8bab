using System.Globalization;
using System.IO.Compression;
using System.Xml.Linq;
using static HpcDc.Formats.SheetXml;

namespace HpcDc.Formats;

/// <summary>
/// Reads the cells of an .xlsx workbook as numbers, dates and text. A formula gives the value that was saved with it.
/// </summary>
/// <remarks>ExcelDataReader would do this, but it is not clean under trimming and NativeAOT.</remarks>
internal sealed class CellReader
{
    private readonly string[] sharedStrings;
    private readonly bool[] isDateStyle;
    private readonly DateTime epoch;

    public CellReader(ZipArchive archive)
    {
        sharedStrings = [.. Elements(Part(archive, "xl/sharedStrings.xml"), "si").Select(Text)];
        ZipArchiveEntry? styles = Part(archive, "xl/styles.xml");
        ILookup<string?, string?> formats =
            Elements(styles, "numFmt").ToLookup(format => Attribute(format, "numFmtId"), format => Attribute(format, "formatCode"));
        isDateStyle = [.. Elements(styles, "cellXfs").SelectMany(list => Children(list, "xf"))
            .Select(style => Attribute(style, "numFmtId") ?? "0")
            .Select(id => formats[id].FirstOrDefault() is string code ? ShowsDate(code) : IsBuiltInDate(Whole(id)))];
        bool from1904 =
            Elements(Part(archive, Listing), "workbookPr").Any(settings => Attribute(settings, "date1904") is "1" or "true");
        epoch = from1904 ? new(1904, 1, 1) : new(1899, 12, 30);
    }

    /// <summary>The cells that hold something, row by row, with their places from 1.</summary>
    public IEnumerable<(int Row, int Column, object Value)> Cells(SheetListing sheet) =>
        from row in Numbered(Elements(sheet.Part, "row"), RowNumber)
        from cell in Numbered(Children(row.Element, "c"), ColumnNumber)
        let value = Value(cell.Element)
        where value is not ""
        select (row.Number, cell.Number, value);

    private static int Whole(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    // Plain or rich text, without the phonetic hints that East Asian workbooks add.
    private static string Text(XElement item) =>
        string.Concat(Children(item, "r").Prepend(item).SelectMany(run => Children(run, "t")).Select(text => text.Value));

    private static bool IsBuiltInDate(int id) =>
        id is (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 45 and <= 47) or (>= 50 and <= 58);

    /// <summary>Whether a format has a date or time field outside its quoted text, escapes and bracketed colours.</summary>
    private static bool ShowsDate(string code)
    {
        for (int i = 0; i < code.Length; i++)
        {
            if (code[i] is '"' or '[')
                i = code.IndexOf(code[i] == '"' ? '"' : ']', i + 1) is >= 0 and int end ? end : code.Length;
            else if (code[i] is '\\' or '_' or '*')
                i++;
            else if (char.ToLowerInvariant(code[i]) is 'y' or 'm' or 'd' or 'h' or 's')
                return true;
        }
        return false;
    }

    private object Value(XElement cell)
    {
        string stored = Children(cell, "v").FirstOrDefault()?.Value ?? "";
        return Attribute(cell, "t") switch
        {
            "inlineStr" => string.Concat(Children(cell, "is").Select(Text)),
            _ when stored.Length == 0 => "",
            "s" => sharedStrings[Whole(stored)],
            "b" => stored == "1" ? "TRUE" : "FALSE",
            "str" or "e" or "d" => stored,
            _ => Number(double.Parse(stored, CultureInfo.InvariantCulture), Whole(Attribute(cell, "s") ?? "0")),
        };
    }

    // A date is a count of days, and one under a day is a time alone.
    private object Number(double value, int style) => !isDateStyle.ElementAtOrDefault(style) || value is not (>= 0 and < 2_900_000)
        ? value
        : (value < 1 ? DateTime.MinValue : epoch).AddMilliseconds(Math.Round(value * 86_400_000));
}
