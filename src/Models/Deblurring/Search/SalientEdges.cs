using System.Runtime.CompilerServices;

namespace HpcDc.Models;

/// <summary>A field of periodic forward differences of which only the strong ones are kept.</summary>
internal sealed class SalientEdges(FourierGrid grid)
{
    private readonly int rows = grid.Rows, columns = grid.Columns;

    public AlignedBuffer Across { get; } = grid.NewImage();

    public AlignedBuffer Down { get; } = grid.NewImage();

    /// <summary>
    /// Takes the gradient of a picture wherever its squared length exceeds <paramref name="threshold"/>, and zero elsewhere.
    /// </summary>
    public void Select(ReadOnlySpan<double> picture, double threshold)
    {
        Check.Length(picture, rows * columns);
        for (int row = 0, last = columns - 1; row < rows; row++)
        {
            ReadOnlySpan<double> line = picture[(row * columns)..], below = picture[((row + 1) % rows * columns)..];
            Span<double> across = Across.Slice(row * columns, columns), down = Down.Slice(row * columns, columns);
            Simd.Sweep(new Selection(line, line[1..], below, threshold, across, down), last);
            Simd.Sweep(new Selection(line[last..], line, below[last..], threshold, across[last..], down[last..]), 1);
        }
    }

    /// <summary>Clears all but the rows and columns from <paramref name="first"/> to before the two ends.</summary>
    public void Confine(int first, int rowEnd, int columnEnd)
    {
        foreach (AlignedBuffer plane in (ReadOnlySpan<AlignedBuffer>)[Across, Down])
        {
            for (int row = 0; row < rows; row++)
            {
                Span<double> line = plane.Slice(row * columns, columns);
                line[..(row < first || row >= rowEnd ? columns : first)].Clear();
                line[Math.Max(columnEnd, 0)..].Clear();
            }
        }
    }

    /// <summary>Applies the transpose of the gradient to the field.</summary>
    public void Adjoint(Span<double> result)
    {
        Check.Length(result, rows * columns);
        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<double> across = Across.Slice(row * columns, columns), down = Down.Slice(row * columns, columns);
            ReadOnlySpan<double> above = Down.Slice((row + rows - 1) % rows * columns, columns);
            result[row * columns] = across[^1] - across[0] + (above[0] - down[0]);
            Simd.Sweep(new Inflow(across, above[1..], down[1..], result[(row * columns + 1)..]), columns - 1);
        }
    }

    private readonly ref struct Selection(
        ReadOnlySpan<double> line, ReadOnlySpan<double> right, ReadOnlySpan<double> below, double threshold,
        Span<double> across, Span<double> down) : ISweep
    {
        private readonly ReadOnlySpan<double> line = line, right = right, below = below;
        private readonly Span<double> across = across, down = down;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>
        {
            T value = T.Load(line, i), a = T.Load(right, i) - value, d = T.Load(below, i) - value, square = a * a + d * d;
            T.IfLess(T.Of(threshold), square, a, T.Zero).Store(across, i);
            T.IfLess(T.Of(threshold), square, d, T.Zero).Store(down, i);
        }
    }

    private readonly ref struct Inflow(
        ReadOnlySpan<double> across, ReadOnlySpan<double> above, ReadOnlySpan<double> down, Span<double> result) : ISweep
    {
        private readonly ReadOnlySpan<double> across = across, above = above, down = down;
        private readonly Span<double> result = result;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T> =>
            (T.Load(across, i) - T.Load(across, i + 1) + (T.Load(above, i) - T.Load(down, i))).Store(result, i);
    }
}
