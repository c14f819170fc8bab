using System.Globalization;
using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace HpcDc.Formats;

/// <summary>A sheet as the workbook lists it.</summary>
/// <param name="Name">The name on its tab.</param>
/// <param name="Part">The entry of the archive that holds it.</param>
/// <param name="IsVisible">Whether the tab is shown.</param>
internal sealed record SheetListing(string Name, ZipArchiveEntry Part, bool IsVisible);

/// <summary>The parts and references of an .xlsx file. Names are matched without their namespace, of which Excel has two.</summary>
internal static class SheetXml
{
    public const string Listing = "xl/workbook.xml", Relations = "xl/_rels/workbook.xml.rels";

    public static List<SheetListing> Sheets(ZipArchive archive)
    {
        List<XElement> relations = [.. Elements(Part(archive, Relations), "Relationship")];
        return [.. Elements(Part(archive, Listing), "sheet").Select(sheet =>
        {
            string path =
                Attribute(relations.First(relation => Attribute(relation, "Id") == Attribute(sheet, "id")), "Target") ?? "";
            ZipArchiveEntry part = Part(archive, path.StartsWith('/') ? path[1..] : "xl/" + path)
                ?? throw new InvalidDataException($"The part {path} is missing.");
            return new SheetListing(Attribute(sheet, "name") ?? "", part, Attribute(sheet, "state") is null or "visible");
        })];
    }

    public static ZipArchiveEntry? Part(ZipArchive archive, string path) =>
        archive.Entries.FirstOrDefault(part => part.FullName.Equals(path, StringComparison.OrdinalIgnoreCase));

    /// <summary>The elements of that name, one in memory at a time. A part that is absent has none.</summary>
    public static IEnumerable<XElement> Elements(ZipArchiveEntry? part, string name)
    {
        if (part is null)
            yield break;

        // XmlReader refuses document types by default, and with them entities that expand without bound.
        using Stream stream = part.Open();
        using var reader = XmlReader.Create(stream);
        while (!reader.EOF)
        {
            if (reader.NodeType == XmlNodeType.Element && reader.LocalName == name)
                yield return (XElement)XNode.ReadFrom(reader);
            else
                reader.Read();
        }
    }

    public static IEnumerable<XElement> Children(XElement parent, string name) =>
        parent.Elements().Where(child => child.Name.LocalName == name);

    public static string? Attribute(XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    /// <summary>Each row or cell with its number from 1. One without a reference comes straight after the one before.</summary>
    public static IEnumerable<(int Number, XElement Element)> Numbered(IEnumerable<XElement> elements, Func<string, int> parse)
    {
        int number = 0;
        foreach (XElement element in elements)
            yield return (number = Attribute(element, "r") is { } reference ? parse(reference) : number + 1, element);
    }

    public static int RowNumber(string reference) => int.TryParse(reference, CultureInfo.InvariantCulture, out int row) && row > 0
        ? row
        : throw new InvalidDataException("A row has no number.");

    public static int ColumnNumber(string reference) =>
        reference.TakeWhile(char.IsAsciiLetter).Count() is >= 1 and <= 3 and int letters
        ? reference[..letters].Aggregate(0, (number, letter) => 26 * number + (letter & 31))
        : throw new InvalidDataException("A cell has no column.");

    public static string Reference(int column, int row)
    {
        string reference = $"{row}";
        for (; column > 0; column = (column - 1) / 26)
            reference = (char)('A' + (column - 1) % 26) + reference;
        return reference;
    }
}
