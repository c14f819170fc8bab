using System.Text;

namespace HpcDc.Formats;

/// <summary>One of a table's first records, split into cells so that the layout can be worked out.</summary>
internal sealed class SampleRecord
{
    private readonly Cell[] cells;
    private readonly CellKind[] kinds;

    public SampleRecord(ReadOnlySpan<byte> record, int line, Separator separator, InputFile file)
    {
        (Bytes, Line, Width) = (record.ToArray(), line, separator.Count(record).Cells);
        if (Width > Limits.TableColumns)
            throw file.Error(line, $"there are {Width} columns, over the limit of {Limits.TableColumns}.");
        (cells, kinds) = (new Cell[Width], new CellKind[Width]);
        for (int column = 0, position = 0; column < Width; column++)
        {
            cells[column] = separator.Next(record, ref position);
            kinds[column] = CellValue.Classify(this[column]);
            Numbers += kinds[column] == CellKind.Number ? 1 : 0;
            Texts += kinds[column] == CellKind.Text ? 1 : 0;
            if (!this[column].IsEmpty)
                (Filled, UsedWidth) = (Filled + 1, column + 1);
        }
    }

    public byte[] Bytes { get; }

    public int Line { get; }

    public int Width { get; }

    /// <summary>The width without the empty cells at the end.</summary>
    public int UsedWidth { get; }

    public int Filled { get; }

    public int Numbers { get; }

    public int Texts { get; }

    public bool StartsWithDigit => this[0] is [>= (byte)'0' and <= (byte)'9', ..];

    public ReadOnlySpan<byte> this[int column] => column < Width ? cells[column].In(Bytes) : [];

    public CellKind Kind(int column) => column < Width ? kinds[column] : CellKind.Missing;

    public bool HasDigit(int column) => this[column].ContainsAnyInRange((byte)'0', (byte)'9');

    public bool HasTextWith(byte mark)
    {
        for (int column = 0; column < Width; column++)
        {
            if (kinds[column] == CellKind.Text && this[column].Contains(mark))
                return true;
        }
        return false;
    }

    /// <summary>The cell's value if it is written as a whole number without a sign, otherwise -1.</summary>
    public long Count(int column) => NumberParser.TryParseCount(this[column], out long count) ? count : -1;

    public string Text(TextFile text, int column) => column < Width ? CellValue.ToText(text, Bytes, cells[column]) : "";

    public int DistinctCells()
    {
        var distinct = new HashSet<string>();
        for (int column = 0; column < UsedWidth; column++)
        {
            if (!this[column].IsEmpty)
                distinct.Add(Encoding.Latin1.GetString(this[column]));
        }
        return distinct.Count;
    }
}
