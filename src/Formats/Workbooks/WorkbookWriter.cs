using System.Globalization;
using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace HpcDc.Formats;

/// <summary>Puts numbers into some cells of an .xlsx workbook, and keeps its other cells, sheets and formatting.</summary>
internal static class WorkbookWriter
{
    private const string Relations = "xl/_rels/workbook.xml.rels", CalculationChain = "calcChain.xml";

    public static void Rewrite(Stream stream, Sheet sheet, RowLines lines, double[]?[] replacements)
    {
        using var source = new ZipArchive(new MemoryStream(sheet.Source.ReadAllBytes()), ZipArchiveMode.Read);
        using var target = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        try
        {
            string sheetPart = PartOf(sheet, source);
            // The chain lists the cells with formulas, so it would be stale. Excel builds it again when it is absent.
            foreach (ZipArchiveEntry part in source.Entries.Where(part => part.Name != CalculationChain))
            {
                ZipArchiveEntry copy = target.CreateEntry(part.FullName);
                copy.LastWriteTime = part.LastWriteTime;
                using Stream input = part.Open(), output = copy.Open();
                if (part.FullName == sheetPart)
                    Edit(input, output, root => SetCells(root, sheet, lines, replacements));
                else if (part.FullName is Relations or "[Content_Types].xml")
                    Edit(input, output, root => root.Elements().Where(NamesCalculationChain).Remove());
                else
                    input.CopyTo(output);
            }
        }
        catch (Exception error)
            when (error is XmlException or InvalidDataException or InvalidOperationException or ArgumentException)
        {
            throw sheet.Source.Error("the workbook is damaged, so it cannot be written again; write a .csv instead.", error);
        }
    }

    private static string PartOf(Sheet sheet, ZipArchive archive)
    {
        XElement listing = Elements("xl/workbook.xml")
            .First(element => element.Name.LocalName == "sheet" && Attribute(element, "name") == sheet.Name);
        XElement relation = Elements(Relations).First(element => Attribute(element, "Id") == Attribute(listing, "id"));
        string path = Attribute(relation, "Target") ?? "";
        path = path.StartsWith('/') ? path[1..] : "xl/" + path;
        return archive.Entries.First(part => part.FullName.Equals(path, StringComparison.OrdinalIgnoreCase)).FullName;

        IEnumerable<XElement> Elements(string name)
        {
            using Stream part = archive.Entries.First(entry => entry.FullName == name).Open();
            return Load(part).Descendants();
        }
    }

    private static void SetCells(XElement worksheet, Sheet sheet, RowLines lines, double[]?[] replacements)
    {
        XNamespace space = worksheet.Name.Namespace;
        XElement data = worksheet.Elements(space + "sheetData").First();
        SortedDictionary<int, XElement> rows = Number(data.Elements(space + "row"), RowNumber, row => $"{row}");
        for (int row = 0; row < lines.Count; row++)
        {
            if (!Array.Exists(replacements, values => values is not null && !double.IsNaN(values[row])))
                continue;
            int line = lines[row];
            if (!rows.TryGetValue(line, out XElement? element))
                rows[line] = element = new(space + "row", new XAttribute("r", line));
            SortedDictionary<int, XElement> cells = Number(
                element.Elements(space + "c"), ColumnNumber, column => Reference(column, line));
            for (int column = 0; column < replacements.Length; column++)
            {
                if (replacements[column]?[row] is not { } value || double.IsNaN(value))
                    continue;
                int number = sheet.FirstColumn + column + 1;
                XElement? old = cells.GetValueOrDefault(number);
                if (old?.Element(space + "f")?.Attribute("ref") is not null)
                    throw sheet.Source.Error(
                        $"cell {Reference(number, line)} holds a formula that others share; write a .csv instead.");
                cells[number] = new(space + "c", new XAttribute("r", Reference(number, line)), old?.Attribute("s"),
                    new XElement(space + "v", value));
            }
            element.SetAttributeValue("spans", null);
            element.ReplaceNodes(cells.Values);
        }
        data.ReplaceNodes(rows.Values);
    }

    /// <summary>Gives every row or cell its reference. One that has none comes straight after the one before.</summary>
    private static SortedDictionary<int, XElement> Number(
        IEnumerable<XElement> elements, Func<string, int> parse, Func<int, string> format)
    {
        SortedDictionary<int, XElement> numbered = [];
        int number = 0;
        foreach (XElement element in elements)
        {
            number = Attribute(element, "r") is { } reference ? parse(reference) : number + 1;
            element.SetAttributeValue("r", format(number));
            numbered[number] = element;
        }
        return numbered;
    }

    private static int RowNumber(string reference) =>
        int.TryParse(reference, CultureInfo.InvariantCulture, out int row)
            ? row
            : throw new InvalidDataException("A row has no number.");

    private static int ColumnNumber(string reference) =>
        reference.TakeWhile(char.IsAsciiLetter).Aggregate(0, (number, letter) => 26 * number + (letter & 31));

    private static string Reference(int column, int row)
    {
        string reference = $"{row}";
        for (; column > 0; column = (column - 1) / 26)
            reference = (char)('A' + (column - 1) % 26) + reference;
        return reference;
    }

    private static bool NamesCalculationChain(XElement element) =>
        element.Attributes().Any(attribute => attribute.Value.EndsWith(CalculationChain, StringComparison.Ordinal));

    private static string? Attribute(XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    private static void Edit(Stream input, Stream output, Action<XElement> edit)
    {
        XElement root = Load(input);
        edit(root);
        root.Save(output, SaveOptions.DisableFormatting);
    }

    // XmlReader refuses document types by default, and with them entities that expand without bound.
    private static XElement Load(Stream part)
    {
        using var reader = XmlReader.Create(part);
        return XElement.Load(reader);
    }
}
