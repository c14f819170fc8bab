using System.Runtime.CompilerServices;

namespace HpcDc.Formats;

/// <summary>Where a cell lies in its record: with its quotes, without its padding.</summary>
internal readonly record struct Cell(int Start, int End, bool IsQuoted = false, bool IsUnclosed = false)
{
    /// <summary>What the cell holds. Quotes within it are still doubled.</summary>
    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<byte> In(ReadOnlySpan<byte> record) =>
        IsQuoted ? CellValue.Trim(record[(Start + 1)..(End - 1)]) : record[Start..End];
}

/// <summary>How a table's records divide into cells. A record is a line, or several if a quoted cell holds line breaks.</summary>
/// <param name="delimiter">The byte between cells. A space stands for a run of white space.</param>
/// <param name="keepsSingleSpaces">Whether one space alone stays within a cell, as in a table that is aligned to be read.</param>
internal sealed class Separator(char delimiter, bool keepsSingleSpaces = false)
{
    private const int MostLinesInRecord = 1000;

    /// <summary>For a table of one column.</summary>
    public static Separator None { get; } = new('\n');

    public byte Delimiter { get; } = (byte)delimiter;

    public bool IsSpaces => Delimiter == ' ';

    public bool KeepsSingleSpaces => keepsSingleSpaces;

    /// <summary>Moves to the next record.</summary>
    [MethodImpl(Simd.Inline)]
    public bool ReadRecord(LineReader lines)
    {
        if (!lines.MoveNext())
            return false;
        if (lines.Line.Contains((byte)'"'))
            CloseQuotes(lines);
        return true;
    }

    /// <summary>The cell at <paramref name="position"/>, which moves to the next cell, or beyond the record's length.</summary>
    [MethodImpl(Simd.Hot)]
    public Cell Next(ReadOnlySpan<byte> record, ref int position)
    {
        int start = Math.Min(position, record.Length);
        while (start < record.Length && record[start] <= ' ' && (IsSpaces || record[start] != Delimiter))
            start++;
        int afterQuotes = start < record.Length && record[start] == '"' ? AfterClosingQuote(record, start) : start;
        if (afterQuotes < 0)
        {
            position = record.Length + 1;
            return new(start, record.Length, IsUnclosed: true);
        }

        int end = afterQuotes;
        while (end < record.Length && !(IsSpaces ? IsGap(record, end) : record[end] == Delimiter))
            end++;
        position = end + 1;
        if (IsSpaces && CellValue.Trim(record[end..]).IsEmpty)
            position = record.Length + 1;
        while (end > afterQuotes && record[end - 1] <= ' ')
            end--;
        return new(start, end, IsQuoted: afterQuotes > start && end == afterQuotes);
    }

    public Cell CellAt(ReadOnlySpan<byte> record, int column)
    {
        int position = 0;
        for (int skipped = 0; skipped < column; skipped++)
            Next(record, ref position);
        return Next(record, ref position);
    }

    /// <summary>How many cells there are, and how many of them hold something.</summary>
    public (int Cells, int Filled) Count(ReadOnlySpan<byte> record)
    {
        int cells = 0, filled = 0;
        for (int position = 0; position <= record.Length; cells++)
            filled += Next(record, ref position).In(record).IsEmpty ? 0 : 1;
        return (cells, filled);
    }

    private static int AfterClosingQuote(ReadOnlySpan<byte> record, int opening)
    {
        int position = opening;
        while (position < record.Length && record[position] == '"')
        {
            int distance = record[(position + 1)..].IndexOf((byte)'"');
            if (distance < 0)
                return -1;
            position += distance + 2;
        }
        return position;
    }

    [MethodImpl(Simd.Inline)]
    private bool IsGap(ReadOnlySpan<byte> record, int i) =>
        record[i] == '\t' || (record[i] == ' ' && (!keepsSingleSpaces || i + 1 == record.Length || record[i + 1] <= ' '));

    private void CloseQuotes(LineReader lines)
    {
        if (CellValue.IsComment(lines.Line))
            return;
        for (int position = 0, joined = 1; position <= lines.Line.Length;)
        {
            Cell cell = Next(lines.Line, ref position);
            if (cell.IsUnclosed && joined++ < MostLinesInRecord && lines.Extend())
                position = cell.Start;
        }
    }
}
