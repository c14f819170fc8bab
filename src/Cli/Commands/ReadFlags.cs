using System.CommandLine;

namespace HpcDc.Cli;

/// <summary>The flags that settle how an ambiguous file is read.</summary>
internal sealed class ReadFlags
{
    private readonly Option<char?> delimiter = Character("--delimiter", "The character between cells, or tab or space.");
    private readonly Option<char?> decimalMark = Character("--decimal", "The decimal mark: . or ,");
    private readonly Option<Answer?> header = Flags.Choice<Answer>("--header", "Whether a table's first row names its columns.");
    private readonly Option<string> encoding = Flags.Text("--encoding", "NAME", "The encoding of text, such as windows-1252.");
    private readonly Option<string> sheet = Flags.Text("--sheet", "NAME", "The sheet of an .xlsx file.");
    private readonly Option<int?> indexBase =
        Flags.Count("--index-base", "0|1", "The first feature index of LIBSVM files.", least: 0, most: 1);

    // The parser gives a flag of type bool no value but true or false.
    private enum Answer
    {
        Yes,
        No,
    }

    public Option[] All => [delimiter, decimalMark, header, encoding, sheet, indexBase];

    public ReadOptions Read(ParseResult parsed, Action<string> notice) => new()
    {
        Delimiter = parsed.GetValue(delimiter),
        DecimalSeparator = parsed.GetValue(decimalMark),
        HasHeader = parsed.GetValue(header) is Answer answer ? answer == Answer.Yes : null,
        Encoding = parsed.GetValue(encoding),
        Sheet = parsed.GetValue(sheet),
        IndexBase = parsed.GetValue(indexBase),
        Notice = notice,
    };

    private static Option<char?> Character(string name, string description) =>
        Flags.Parsed<char>(name, "C", description, "one character, or comma, point, semicolon, tab or space", text => text switch
        {
            "tab" or @"\t" => '\t',
            "space" => ' ',
            "comma" => ',',
            "point" => '.',
            "semicolon" => ';',
            [char only] => only,
            _ => null,
        });
}
