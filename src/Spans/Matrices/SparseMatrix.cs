using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HpcDc.Spans;

/// <summary>A compressed sparse matrix, by rows (CSR) or by columns (CSC). It is a view: nothing is copied.</summary>
public sealed class SparseMatrix : Matrix
{
    private SparseMatrix(
        ReadOnlyMemory<int> starts, ReadOnlyMemory<int> indices, ReadOnlyMemory<double> values, int rows,
        int columns, MatrixLayout layout)
        : base(rows, columns, layout) => (Starts, Indices, Values) = (starts, indices, values);

    /// <summary>Where each row (CSR) or column (CSC) starts in <see cref="Values"/>, and last the number of values.</summary>
    public ReadOnlyMemory<int> Starts { get; }

    /// <summary>The column (CSR) or row (CSC) of each value, from 0.</summary>
    public ReadOnlyMemory<int> Indices { get; }

    /// <summary>The stored entries.</summary>
    public ReadOnlyMemory<double> Values { get; }

    /// <inheritdoc/>
    public override long StoredCount => Values.Length;

    private bool IsUniform { get; init; }

    /// <summary>Views compressed sparse rows. Within a row the column indices must increase.</summary>
    public static SparseMatrix Csr(
        ReadOnlyMemory<int> starts, ReadOnlyMemory<int> indices, ReadOnlyMemory<double> values, int rows, int columns) =>
        new SparseMatrix(starts, indices, values, rows, columns, MatrixLayout.RowMajor).Validated();

    /// <summary>Views compressed sparse columns. Within a column the row indices must increase.</summary>
    public static SparseMatrix Csc(
        ReadOnlyMemory<int> starts, ReadOnlyMemory<int> indices, ReadOnlyMemory<double> values, int rows, int columns) =>
        new SparseMatrix(starts, indices, values, rows, columns, MatrixLayout.ColumnMajor).Validated();

    /// <inheritdoc/>
    public override SparseMatrix Transpose() => new(Starts, Indices, Values, Columns, Rows, OtherLayout) { IsUniform = IsUniform };

    /// <summary>This matrix if it has that layout already, otherwise a copy that has.</summary>
    public SparseMatrix ToLayout(MatrixLayout layout) => layout == Layout ? this : InOtherLayout(uniform: false);

    /// <summary>The matrix by columns, for a solver. It takes note of equal values, so they must not change afterwards.</summary>
    internal SparseMatrix ForSolving()
    {
        ReadOnlySpan<long> bits = MemoryMarshal.Cast<double, long>(Values.Span);
        bool uniform = !bits.IsEmpty && !bits.ContainsAnyExcept(bits[0]);
        return IsRowMajor ? InOtherLayout(uniform) : new(Starts, Indices, Values, Rows, Columns, Layout) { IsUniform = uniform };
    }

    internal override ReadOnlySpan<double> Line(int line) => Values.Span[Extent(line)];

    /// <summary>The positions along a line of the values that <see cref="Line"/> gives.</summary>
    internal ReadOnlySpan<int> LineIndices(int line) => Indices.Span[Extent(line)];

    [MethodImpl(Simd.Inline)]
    internal SparseLine Compressed(int line) => Compressed(Starts.Span, Indices.Span, Values.Span, line);

    [MethodImpl(Simd.Hot)]
    internal override void DotLines(int first, ReadOnlySpan<double> x, Span<double> dots)
    {
        Check.Length(x, LineLength);
        ReadOnlySpan<int> starts = Starts.Span, indices = Indices.Span;
        ReadOnlySpan<double> values = Values.Span;
        for (int k = 0; k < dots.Length; k++)
            dots[k] = Compressed(starts, indices, values, first + k).Dot(x);
    }

    [MethodImpl(Simd.Hot)]
    internal override void AddLines(int first, ReadOnlySpan<double> weights, Span<double> sum)
    {
        Check.Length(sum, LineLength);
        ReadOnlySpan<int> starts = Starts.Span, indices = Indices.Span;
        ReadOnlySpan<double> values = Values.Span;
        for (int k = 0; k < weights.Length; k++)
        {
            if (weights[k] != 0)
                Compressed(starts, indices, values, first + k).AddScaled(weights[k], sum);
        }
    }

    private protected override double Entry(int line, int position) =>
        LineIndices(line).BinarySearch(position) is >= 0 and int stored ? Line(line)[stored] : 0;

    private protected override int PositionOf(int line, int stored) => LineIndices(line)[stored];

    [MethodImpl(Simd.Inline)]
    private SparseLine Compressed(ReadOnlySpan<int> starts, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, int line)
    {
        int start = starts[line], count = starts[line + 1] - start;
        return new(indices.Slice(start, count), values.Slice(IsUniform ? 0 : start, count), IsUniform);
    }

    // Equal values are the same in any order, so they are shared and not sorted.
    private SparseMatrix InOtherLayout(bool uniform)
    {
        var sorted = new SparseTransposition(this, withValues: !uniform);
        ReadOnlyMemory<double> values = uniform ? Values : sorted.Values;
        return new(sorted.Starts, sorted.Indices, values, Rows, Columns, OtherLayout) { IsUniform = uniform };
    }

    private Range Extent(int line)
    {
        ReadOnlySpan<int> starts = Starts.Span;
        return starts[line]..starts[line + 1];
    }

    // The kernels index without bounds checks, and rely on this.
    private SparseMatrix Validated()
    {
        ReadOnlySpan<int> starts = Starts.Span, indices = Indices.Span;
        (string line, string across) = IsRowMajor ? ("row", "column") : ("column", "row");
        if (starts.Length != LineCount + 1L)
            Check.Fail("starts", $"{LineCount} {line}s need {LineCount + 1L} starts, but {starts.Length} were given.");
        if (indices.Length != Values.Length)
            Check.Fail("indices", $"There are {indices.Length} indices for {Values.Length} values.");
        if (starts[0] != 0 || starts[^1] != indices.Length)
            Check.Fail("starts", $"starts must run from 0 to {indices.Length}, but runs from {starts[0]} to {starts[^1]}.");

        for (int i = 0; i < LineCount; i++)
        {
            if (starts[i + 1] < starts[i] || starts[i + 1] > indices.Length)
                Check.Fail("starts", $"starts[{i + 1}] is {starts[i + 1]}, outside {starts[i]} to {indices.Length}.");
            int previous = -1, length = LineLength;
            foreach (int index in indices[starts[i]..starts[i + 1]])
            {
                if (index <= previous || index >= length)
                    Check.Fail("indices", $"In {line} {i}, {across} index {index} is out of order or outside 0 to {length - 1}.");
                previous = index;
            }
        }
        return this;
    }
}
