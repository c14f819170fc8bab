using System.Runtime.CompilerServices;

namespace HpcDc.Formats;

/// <summary>A cell that is not a finite number.</summary>
internal sealed record Flaw(int Line, string Cause);

/// <summary>Turns records into rows of numbers, and remembers each column's first cell that is not one.</summary>
internal sealed class RowParser(TextFile text, TableLayout layout, byte? knownPoint)
{
    /// <summary>A byte that is in no UTF-8 text, to turn off a shortcut.</summary>
    private const byte Never = 0xFF;

    private readonly Separator separator = layout.Separator;
    private bool pointIsKnown = knownPoint is not null;

    /// <summary>
    /// The decimal separator. It is a point until a cell suggests otherwise; rows read before a change are wrong.
    /// </summary>
    public byte Point { get; private set; } = knownPoint ?? (byte)'.';

    public Flaw?[] FirstText { get; } = new Flaw?[layout.Width];

    public Flaw?[] FirstMissing { get; } = new Flaw?[layout.Width];

    public Flaw?[] FirstInfinite { get; } = new Flaw?[layout.Width];

    [MethodImpl(Simd.Hot)]
    public void Parse(ReadOnlySpan<byte> record, int line, Span<double> row)
    {
        byte delimiter = separator.KeepsSingleSpaces ? Never : separator.Delimiter;
        byte point = Point == separator.Delimiter ? Never : Point;
        int position = 0;
        for (int column = 0; column < row.Length; column++)
        {
            if (NumberParser.ScanShort(record, position, point, delimiter, out double value) is > 0 and int next)
            {
                (row[column], position) = (value, next);
                continue;
            }
            int start = position;
            while ((uint)start < (uint)record.Length && record[start] == ' ')
                start++;
            int end = NumberParser.Scan(record, start, point, out row[column]);
            if (((uint)end < (uint)record.Length ? record[end] == delimiter : end > 0) && double.IsFinite(row[column]))
                position = end + 1;
            else
                position = ParseCell(record, position, line, column, out row[column]);
        }
        if (position <= record.Length && separator.Count(record[position..]).Filled > 0)
            throw WrongWidth(record, line);
    }

    private int ParseCell(ReadOnlySpan<byte> record, int position, int line, int column, out double value)
    {
        if (position > record.Length)
            throw WrongWidth(record, line);
        Cell cell = separator.Next(record, ref position);
        if (cell.IsUnclosed)
            throw layout.Error(text.File, line, column, "the quote that opens this cell is never closed.");
        if (separator.IsSpaces && cell.Start == cell.End)
            throw WrongWidth(record, line);

        ReadOnlySpan<byte> content = cell.In(record);
        if (!pointIsKnown && CellValue.IsNumberWithComma(content))
            SettlePoint(content, line, column);
        CellKind kind = CellValue.Parse(content, Point, out value);
        Flaw?[]? flaws = kind switch
        {
            CellKind.Text => FirstText,
            CellKind.Missing => FirstMissing,
            _ => double.IsFinite(value) ? null : FirstInfinite,
        };
        if (flaws is not null)
            flaws[column] ??= new(line, Describe(kind, content));
        return position;
    }

    private string Describe(CellKind kind, ReadOnlySpan<byte> content) => kind switch
    {
        CellKind.Missing =>
            content.IsEmpty ? "the value is missing (the cell is blank)." : $"the value is missing ({text.Quote(content)}).",
        CellKind.Number => $"{text.Quote(content)} is not a finite number.",
        _ when CellValue.Classify(content) == CellKind.Number =>
            $"{text.Quote(content)} is not a number when the decimal separator is \"{(char)Point}\"; --decimal sets it.",
        _ => $"{text.Quote(content)} is not a number.",
    };

    private void SettlePoint(ReadOnlySpan<byte> content, int line, int column)
    {
        byte? voted = DecimalVote.Take(text, layout);
        if (voted is null && separator.Delimiter != ';')
        {
            throw layout.Error(text.File, line, column,
                $"the comma in {text.Quote(content)} may be decimal or group thousands; give --decimal , or --decimal .");
        }
        (Point, pointIsKnown) = (voted ?? (byte)',', true);
        if (Point == ',' && (voted is null || layout.Width == 1))
            text.File.Notice(
                $"the comma in {text.Quote(content)} on line {line} was read as a decimal separator; --decimal sets it.");
    }

    private DataFormatException WrongWidth(ReadOnlySpan<byte> record, int line)
    {
        int cells = separator.Count(record).Cells;
        string advice = cells < layout.Width ? "The line may be cut short" : "A cell may need quotes";
        string found = cells == 1 ? "there is 1 cell" : $"there are {cells} cells";
        return text.File.Error(line, $"{found}, but the table has {layout.Width} columns: {text.Quote(record)}. "
            + $"{advice}, or the file may need --delimiter or --decimal.");
    }
}
