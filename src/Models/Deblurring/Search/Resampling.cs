using System.Runtime.CompilerServices;

namespace HpcDc.Models;

/// <summary>
/// Shrinks, stretches and shifts about the centre with Catmull and Rom's cubic, widened when shrinking so that nothing aliases.
/// </summary>
internal static class Resampling
{
    /// <summary>Resamples a picture, which is taken to go on beyond its border as it ends.</summary>
    /// <param name="source">The picture, row-major.</param>
    /// <param name="target">The result, row-major.</param>
    /// <param name="step">The distance in the source between neighbours in the target.</param>
    /// <param name="scratch">Room for the target's rows at the source's width.</param>
    public static void Picture(ReadOnlyMatrixSpan source, MatrixSpan target, double step, Span<double> scratch) =>
        Both(source, target, step, (0, 0), extend: true, scratch);

    /// <summary>Resamples a square kernel, which is zero beyond its border. The target may be the source.</summary>
    /// <param name="source">The kernel.</param>
    /// <param name="target">The result.</param>
    /// <param name="step">The distance in the source between neighbours in the target.</param>
    /// <param name="centre">The place in the source, from its centre, that becomes the target's centre.</param>
    /// <param name="scratch">Room for the larger of the two.</param>
    public static void Kernel(
        BlurKernel source, BlurKernel target, double step, (double Row, double Column) centre, Span<double> scratch) =>
        Both(source.Matrix, target.Matrix, step, centre, extend: false, scratch);

    private static void Both(
        ReadOnlyMatrixSpan source, MatrixSpan target, double step, (double Row, double Column) centre, bool extend,
        Span<double> scratch)
    {
        var between = new MatrixSpan(scratch, target.Rows, source.Columns, MatrixLayout.RowMajor);
        Down(source, between, step, centre.Row, extend);
        Down(between.Transposed, target.Transposed, step, centre.Column, extend);
    }

    [MethodImpl(Simd.Hot)]
    private static void Down(ReadOnlyMatrixSpan source, MatrixSpan target, double step, double centre, bool extend)
    {
        double width = Math.Max(step, 1);
        target.Clear();
        for (int row = 0; row < target.Rows; row++)
        {
            double place = (source.Rows - 1) / 2.0 + centre + (row - (target.Rows - 1) / 2.0) * step, total = 0;
            int first = (int)Math.Floor(place - 2 * width) + 1, last = (int)Math.Ceiling(place + 2 * width) - 1;
            for (int tap = first; tap <= last; tap++)
                total += Cubic(Math.Abs(tap - place) / width);
            for (int tap = first; tap <= last; tap++)
            {
                int from = Math.Clamp(tap, 0, source.Rows - 1);
                double weight = Cubic(Math.Abs(tap - place) / width) / total;
                if (weight == 0 || (from != tap && !extend))
                    continue;
                if (source.IsRowMajor)
                {
                    Vectors.AddScaled(weight, source.Line(from), target.Line(row));
                    continue;
                }
                for (int column = 0; column < source.Columns; column++)
                    target[row, column] += weight * source[from, column];
            }
        }
    }

    private static double Cubic(double x) => x < 1 ? (1.5 * x - 2.5) * x * x + 1 : ((2.5 - 0.5 * x) * x - 4) * x + 2;
}
