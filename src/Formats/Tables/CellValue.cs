using System.Runtime.CompilerServices;
using System.Text;

namespace HpcDc.Formats;

internal enum CellKind : byte
{
    Missing,
    Number,
    Text,
}

/// <summary>What the content of one cell means.</summary>
internal static class CellValue
{
    private const int LongestDressedNumber = 64;

    /// <summary>Reads a cell. The value is NaN unless it is a number, which may be infinite.</summary>
    public static CellKind Parse(ReadOnlySpan<byte> cell, byte point, out double value)
    {
        if (NumberParser.Scan(cell, 0, point, out value) == cell.Length)
            return CellKind.Number;
        value = double.NaN;
        if (IsMissing(cell) || IsPlaceholder(cell))
            return CellKind.Missing;
        if (cell.Length <= LongestDressedNumber)
            value = NumberParser.IsDigit(cell[^1]) || cell[^1] >= 0x80 ? ParseDressed(cell, point) : ParseWord(cell);
        return double.IsNaN(value) ? CellKind.Text : CellKind.Number;
    }

    /// <summary>The kind of a cell while the decimal separator is not yet known.</summary>
    public static CellKind Classify(ReadOnlySpan<byte> cell)
    {
        CellKind kind = Parse(cell, (byte)'.', out _);
        return kind == CellKind.Text && IsNumberWithComma(cell) ? CellKind.Number : kind;
    }

    public static bool IsNumberWithComma(ReadOnlySpan<byte> cell) =>
        cell.IndexOf((byte)',') > 0 && cell[^1] != ',' && Parse(cell, (byte)',', out _) == CellKind.Number;

    public static bool IsMissing(ReadOnlySpan<byte> cell) => cell.Length switch
    {
        0 => true,
        2 => Is(cell, "na"u8) || Is(cell, "\\n"u8),
        3 => Is(cell, "nan"u8) || Is(cell, "n/a"u8) || Is(cell, "#na"u8) || Is(cell, "nat"u8),
        4 => Is(cell, "null"u8) || Is(cell, "#n/a"u8) || Is(cell, "-nan"u8) || Is(cell, "<na>"u8),
        _ => false,
    };

    /// <summary>Stands for a missing value among numbers, but could be a label among words.</summary>
    public static bool IsPlaceholder(ReadOnlySpan<byte> cell) => cell is [(byte)'?' or (byte)'-'] || Is(cell, "none"u8);

    /// <summary>Whether a line is a comment or a Markdown fence. Spreadsheet errors such as #N/A and #DIV/0! are cells.</summary>
    public static bool IsComment(ReadOnlySpan<byte> line)
    {
        line = line.TrimStart((byte)' ');
        if (line is not [(byte)'#', .. var rest])
            return line is [(byte)'%', ..] || line.StartsWith("//"u8) || line.StartsWith("```"u8);
        int length = rest.IndexOfAny(" \t,;|"u8);
        ReadOnlySpan<byte> word = length < 0 ? line : line[..(length + 1)];
        return !IsSpreadsheetError(word) && !IsMissing(word);
    }

    /// <summary>Whether text is more likely a value gone wrong, such as (12), 3.5 kW or #DIV/0!, than a name.</summary>
    public static bool IsDamagedNumber(ReadOnlySpan<byte> cell)
    {
        var words = new Words(cell);
        for (ReadOnlySpan<byte> word = words.Next(); !word.IsEmpty; word = words.Next())
        {
            if (NumberParser.Scan(word, 0, (byte)'.', out double value) > 0 && !double.IsInteger(value))
                return true;
        }
        bool hasLetter = cell.ContainsAnyInRange((byte)'A', byte.MaxValue);
        return IsSpreadsheetError(cell) || (!hasLetter && cell.ContainsAnyInRange((byte)'0', (byte)'9'));
    }

    /// <summary>Removes spaces, and control characters such as the NULs that pad fixed-width exports.</summary>
    [MethodImpl(Simd.Inline)]
    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text)
    {
        int start = 0, end = text.Length;
        while (start < end && text[start] <= ' ')
            start++;
        while (end > start && text[end - 1] <= ' ')
            end--;
        return text[start..end];
    }

    public static string ToText(TextFile text, ReadOnlySpan<byte> record, Cell cell)
    {
        string content = text.Decode(cell.In(record));
        return Normalize(cell.IsQuoted ? content.Replace("\"\"", "\"", StringComparison.Ordinal) : content);
    }

    /// <summary>Trims a name or label and joins its accents to their letters, which macOS stores apart.</summary>
    public static string Normalize(string text) =>
        Ascii.IsValid(text) || text.Contains('\uFFFE') ? text.Trim() : text.Trim().Normalize();

    private static bool IsSpreadsheetError(ReadOnlySpan<byte> cell) =>
        cell is [(byte)'#', >= (byte)'A' and <= (byte)'Z', .., (byte)'!' or (byte)'?']
        && !cell.ContainsAnyInRange((byte)'a', (byte)'z');

    private static bool Is(ReadOnlySpan<byte> cell, ReadOnlySpan<byte> word) => Ascii.EqualsIgnoreCase(cell, word);

    private static double ParseWord(ReadOnlySpan<byte> cell)
    {
        ReadOnlySpan<byte> unsigned = cell[0] is (byte)'-' or (byte)'+' ? cell[1..] : cell;
        if (Is(unsigned, "inf"u8) || Is(unsigned, "infinity"u8))
            return cell[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        return Is(cell, "true"u8) ? 1 : Is(cell, "false"u8) ? 0 : double.NaN;
    }

    /// <summary>
    /// A number as typeset: with a true minus sign, no-break spaces, full-width digits, or thousands in groups.
    /// </summary>
    private static double ParseDressed(ReadOnlySpan<byte> cell, byte point)
    {
        Span<byte> buffer = stackalloc byte[LongestDressedNumber];
        int length = 0;
        for (int i = 0; i < cell.Length; length++)
        {
            (buffer[length], int size) = cell[i..] switch
            {
                [0xE2, 0x88, 0x92, ..] => ((byte)'-', 3),
                [0xE2, 0x80, 0x89 or 0xAF or 0x99, ..] => ((byte)' ', 3),
                [0xEF, 0xBC, >= 0x8B and <= 0x99 and byte fullWidth, ..] => ((byte)(fullWidth - 0x60), 3),
                [0xC2, 0xA0, ..] => ((byte)' ', 2),
                [0xA0 or (byte)'\'', ..] => ((byte)' ', 1),
                _ => (cell[i], 1),
            };
            i += size;
        }
        Span<byte> plain = WithoutGroups(buffer[..length].Trim((byte)' '), point == '.' ? (byte)',' : (byte)'.');
        return NumberParser.Scan(plain, 0, point, out double value) == plain.Length ? value : double.NaN;
    }

    /// <summary>Closes up the groups of three digits that follow a first group of one to three.</summary>
    private static Span<byte> WithoutGroups(Span<byte> number, byte groupMark)
    {
        int first = number is [(byte)'-' or (byte)'+', ..] ? 1 : 0, end = first + DigitsAt(number, first);
        if (end - first is 0 or > 3 || number[first] == '0')
            return number;
        while (end < number.Length && (number[end] == groupMark || number[end] == ' ') && DigitsAt(number, end + 1) == 3)
        {
            number[(end + 1)..].CopyTo(number[end..]);
            number = number[..^1];
            end += 3;
        }
        return number;
    }

    private static int DigitsAt(ReadOnlySpan<byte> text, int start)
    {
        int end = start;
        while (end < text.Length && NumberParser.IsDigit(text[end]))
            end++;
        return end - start;
    }
}
