using System.Runtime.CompilerServices;

namespace HpcDc.Models;

/// <summary>A first guess at the missing pixels of a plane.</summary>
internal static class SmoothFill
{
    /// <summary>What <see cref="Fill"/> may need beyond two values for each pixel.</summary>
    public const int ExtraScratch = 64;

    /// <summary>
    /// Fills the gaps smoothly, whatever their size: from a copy at half the size that is filled in the same way, and then
    /// from their four neighbours. At least one pixel must be known.
    /// </summary>
    /// <param name="plane">The plane with gaps.</param>
    /// <param name="result">A plane of the same size, apart from the first.</param>
    /// <param name="scratch">Room for twice a value for each pixel, and <see cref="ExtraScratch"/>.</param>
    public static void Fill(ReadOnlyMatrixSpan plane, MatrixSpan result, Span<double> scratch)
    {
        plane.CopyTo(result);
        bool complete = true;
        for (int row = 0; row < plane.Rows && complete; row++)
            complete = !double.IsNaN(Vectors.Sum(plane.Line(row)));
        if (complete || plane.Rows * plane.Columns == 1)
            return;

        var half = new ImageShape((plane.Rows + 1) / 2, (plane.Columns + 1) / 2);
        MatrixSpan coarse = half.WritablePlane(scratch), filled = half.WritablePlane(scratch, 1);
        Halve(plane, coarse);
        Fill(coarse, filled, scratch[(2 * half.Pixels)..]);
        Enlarge(filled, plane, result);
        Relax(plane, result, scratch);
        Relax(plane, result, scratch);
    }

    [MethodImpl(Simd.Hot)]
    private static void Halve(ReadOnlyMatrixSpan plane, MatrixSpan coarse)
    {
        for (int row = 0; row < coarse.Rows; row++)
        {
            ReadOnlySpan<double> upper = plane.Line(2 * row), lower = plane.Line(Math.Min(2 * row + 1, plane.Rows - 1));
            Span<double> means = coarse.Line(row);
            for (int column = 0; column < means.Length; column++)
            {
                int left = 2 * column, right = Math.Min(left + 1, upper.Length - 1);
                means[column] = (Value(upper[left]) + Value(upper[right]) + Value(lower[left]) + Value(lower[right]))
                    / (Count(upper[left]) + Count(upper[right]) + Count(lower[left]) + Count(lower[right]));
            }
        }

        // Without branches, which a random mask would defeat.
        static int Count(double value) => double.IsNaN(value) ? 0 : 1;
        static double Value(double value) =>
            BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(value) & -Count(value));
    }

    [MethodImpl(Simd.Hot)]
    private static void Enlarge(ReadOnlyMatrixSpan coarse, ReadOnlyMatrixSpan plane, MatrixSpan result)
    {
        for (int row = 0; row < plane.Rows; row++)
        {
            ReadOnlySpan<double> near = coarse.Line(row / 2), far = coarse.Line(Second(row, coarse.Rows));
            Span<double> line = result.Line(row);
            for (int column = 0; column < line.Length; column++)
            {
                int first = column / 2, second = Second(column, near.Length);
                line[column] = (9 * near[first] + 3 * (near[second] + far[first]) + far[second]) * (1.0 / 16);
            }
            Simd.Sweep(new Overlay(plane.Line(row), line, line), line.Length);
        }

        static int Second(int fine, int count) => Math.Min(Math.Max(fine / 2 + 2 * (fine & 1) - 1, 0), count - 1);
    }

    [MethodImpl(Simd.Hot)]
    private static void Relax(ReadOnlyMatrixSpan plane, MatrixSpan result, Span<double> scratch)
    {
        Span<double> means = scratch[..plane.Columns];
        for (int row = 0; row < plane.Rows; row++)
        {
            Span<double> line = result.Line(row);
            Vectors.Combine(0.25, result.Line(Math.Max(row - 1, 0)), 0.25, result.Line(Math.Min(row + 1, plane.Rows - 1)), means);
            Vectors.AddScaled(0.25, line[1..], means[..^1]);
            Vectors.AddScaled(0.25, line[..^1], means[1..]);
            means[0] += 0.25 * line[0];
            means[^1] += 0.25 * line[^1];
            Simd.Sweep(new Overlay(plane.Line(row), means, line), line.Length);
        }
    }

    private readonly ref struct Overlay(ReadOnlySpan<double> values, ReadOnlySpan<double> fillers, Span<double> result) : ISweep
    {
        private readonly ReadOnlySpan<double> values = values, fillers = fillers;
        private readonly Span<double> result = result;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>
        {
            T value = T.Load(values, i);
            MissingValues.IfKnown(value, value, T.Load(fillers, i)).Store(result, i);
        }
    }
}
