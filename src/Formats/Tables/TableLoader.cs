using System.Runtime.CompilerServices;
using System.Text;

namespace HpcDc.Formats;

/// <summary>Reads a table's rows into one block of numbers, in which cells that are not numbers are NaN.</summary>
internal sealed class TableLoader
{
    private readonly TextFile text;
    private readonly bool asMatrix;
    private readonly int firstColumn, capacity;
    private readonly double[] row;
    private readonly AlignedBuffer values;

    /// <summary>Lines that are rows only if data follows them: blank ones, totals and footnotes.</summary>
    private readonly List<(int Line, byte[] Record)> held = [];

    /// <summary>The first empty row that was dropped; 0 if none was.</summary>
    private int firstDroppedLine;
    private bool afterEmptyLine;

    /// <param name="file">The text or workbook.</param>
    /// <param name="asMatrix">Whether to store by rows and leave out an index, instead of storing every column whole.</param>
    public TableLoader(InputFile file, bool asMatrix)
    {
        Sheet = FormatDetector.IsWorkbook(file.Head) ? Workbook.Read(file) : null;
        text = new(Sheet?.Csv ?? file);
        if (text.Options.DecimalSeparator is not (null or '.' or ','))
            throw file.Error("--decimal must be a point or a comma.");
        (this.asMatrix, Layout) = (asMatrix, HeaderFinder.Find(text));
        (firstColumn, row) = (asMatrix && Layout.HasIndex ? 1 : 0, new double[Layout.Width]);

        (long lines, long bytes, _) = text.Survey();
        long mostRows = Math.Clamp(lines - Layout.FirstLine + 1, 0, bytes / Layout.Width + 1);
        if (mostRows * Columns > Limits.Values)
            throw file.Error(
                $"{mostRows} lines of {Columns} columns are over the limit of {Limits.Values} values; use a .npy file.");
        (capacity, values) = ((int)mostRows, AlignedBuffer.Uninitialized(mostRows * Columns));

        Parser = new(text, Layout, (byte?)text.Options.DecimalSeparator);
        if (!TryReadRows())
        {
            (Parser, Lines, afterEmptyLine) = (new(text, Layout, Parser.Point), new(), false);
            held.Clear();
            TryReadRows();
        }
        Finish();
    }

    public TextFile Text => text;

    /// <summary>Where the text came from, if the file is a workbook.</summary>
    public Sheet? Sheet { get; }

    public TableLayout Layout { get; }

    public RowParser Parser { get; }

    public RowLines Lines { get; } = new();

    public int Columns => Layout.Width - firstColumn;

    public Memory<double> Values => values.Memory[..(Lines.Count * Columns)];

    public static DenseMatrix ReadMatrix(InputFile file)
    {
        var table = new TableLoader(file, asMatrix: true);
        if (table.Layout.HasIndex)
            file.Notice("skipped the first column, which has no name, as an index.");
        table.Require(Enumerable.Range(table.firstColumn, table.Columns), file.Options.AllowMissing);
        return DenseMatrix.RowMajor(table.Values, table.Lines.Count, table.Columns);
    }

    /// <summary>Fails at the earliest cell of these columns that is not a finite number.</summary>
    public void Require(IEnumerable<int> columns, bool allowMissing)
    {
        (Flaw? earliest, int place) = (null, 0);
        foreach (int column in columns)
        {
            Consider(Parser.FirstText[column], column);
            Consider(Parser.FirstInfinite[column], column);
            Consider(allowMissing ? null : Parser.FirstMissing[column], column);
        }
        if (earliest is not null)
            throw Layout.Error(text.File, earliest.Line, place, earliest.Cause);

        void Consider(Flaw? flaw, int column)
        {
            if (flaw is not null && (earliest is null || flaw.Line < earliest.Line))
                (earliest, place) = (flaw, column);
        }
    }

    /// <summary>False if the decimal separator turned out to be another, so that reading must start again.</summary>
    private bool TryReadRows()
    {
        byte point = Parser.Point;
        using LineReader lines = text.OpenLines();
        while (Parser.Point == point && Layout.Separator.ReadRecord(lines))
        {
            ReadOnlySpan<byte> record = lines.Line;
            bool startsAsNumber = record is [(>= (byte)'0' and <= (byte)'9') or (byte)'-', ..];
            if (lines.Number < Layout.FirstLine || !(startsAsNumber || IsRow(record, lines.Number)))
                continue;
            if (held.Count > 0)
                AddHeldRows();
            afterEmptyLine = false;
            Add(record, lines.Number);
        }
        return Parser.Point == point;
    }

    /// <summary>Whether a record is a row here and now. Otherwise it is dropped or held back.</summary>
    private bool IsRow(ReadOnlySpan<byte> record, int line)
    {
        Separator separator = Layout.Separator;
        if (CellValue.IsComment(record))
            return record is [(byte)'#', > (byte)' ', ..] && Layout is { FirstColumn: FirstColumnRole.Labels, Width: > 1 }
                && separator.Count(record).Cells == Layout.Width;
        ReadOnlySpan<byte> first = separator.CellAt(record, 0).In(record);
        if (first.IsEmpty && separator.Count(record) is (int cells, 0))
        {
            // pandas writes "" for a missing value that is alone on its line.
            if (Layout.Width == 1 && record.Contains((byte)'"'))
                return true;
            if (Layout.Width > 1 && cells >= Layout.Width && Layout.FirstColumn == FirstColumnRole.Values
                && text.Options.AllowMissing)
                held.Add((line, record.ToArray()));
            else if (Layout.Width == 1 && (!asMatrix || text.Options.AllowMissing))
                held.Add((line, []));
            else if (firstDroppedLine == 0 && (Layout.Width == 1 || cells > 1))
                firstDroppedLine = line;
            afterEmptyLine = true;
            return false;
        }
        bool isFootnote = afterEmptyLine && first.Length > 0 && char.IsAsciiLetter((char)first[0])
            && separator.Count(record).Filled == 1;
        if (Layout.Width == 1 || !(isFootnote || IsTotal(first)))
            return true;
        held.Add((line, record.ToArray()));
        return false;
    }

    private static bool IsTotal(ReadOnlySpan<byte> label)
    {
        label = label.TrimEnd((byte)':');
        return Ascii.EqualsIgnoreCase(label, "total"u8) || Ascii.EqualsIgnoreCase(label, "totals"u8)
            || Ascii.EqualsIgnoreCase(label, "grand total"u8) || Ascii.EqualsIgnoreCase(label, "sum"u8);
    }

    private void AddHeldRows()
    {
        foreach ((int line, byte[] record) in held)
            Add(record, line);
        held.Clear();
    }

    [MethodImpl(Simd.Hot)]
    private void Add(ReadOnlySpan<byte> record, int line)
    {
        int index = Lines.Count;
        Parser.Parse(record, line, row);
        if (index == capacity)
            throw text.File.Changed();
        Lines.Add(line);
        Span<double> all = values;
        if (asMatrix)
        {
            row.AsSpan(firstColumn).CopyTo(all[(index * Columns)..]);
            return;
        }
        for (int column = 0; column < row.Length; column++)
            all[column * capacity + index] = row[column];
    }

    private void Finish()
    {
        int rows = Lines.Count;
        if (rows == 0)
            throw text.File.Error(Layout.Header is null ? "there are no rows of data." : "there is a header but no rows of data.");
        for (int column = 1; !asMatrix && rows < capacity && column < Columns; column++)
            values.Slice(column * capacity, rows).CopyTo(values.Slice(column * rows, rows));

        if (firstDroppedLine > 0 && firstDroppedLine < Lines[rows - 1])
            text.File.Notice($"skipped empty rows, the first on line {firstDroppedLine}.");
        if (Layout.Width == 1 && held.Count > 0)
            text.File.Notice(
                $"the blank lines from line {held[0].Line} to the end are not taken as samples; write NA for those that are.");
        foreach ((int line, byte[] record) in held)
        {
            if (Layout.Separator.Count(record).Filled > 0)
                text.File.Notice($"skipped line {line} below the data: {text.Quote(record)}.");
        }
    }
}
