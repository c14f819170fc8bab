namespace HpcDc.Models;

/// <summary>
/// A point-spread function: the picture that a blur makes of one bright pixel. It sums to 1, and its origin is at
/// row Height / 2, column Width / 2, both rounded down.
/// </summary>
public sealed class PointSpread
{
    private const double LongestReach = 2048;

    private readonly double[] values;

    /// <summary>Copies <paramref name="values"/>, given row after row, and scales them to sum to 1.</summary>
    /// <exception cref="ArgumentException">A value is not finite, or the sum is not positive.</exception>
    public PointSpread(ReadOnlySpan<double> values, int height, int width)
    {
        (Height, Width) = (Check.Positive(height), Check.Positive(width));
        Check.Length(values, (long)height * width, "The PSF");
        Check.Finite(values, "PSF");

        // What is left of a derivative filter after rounding to a few digits is still zero.
        double sum = Vectors.Sum(values), negligible = 1e-6 * Vectors.SumOfMagnitudes(values);
        if (!(sum > negligible))
            Check.Fail(
                nameof(values), $"The PSF sums to {(sum < -negligible ? sum : "zero")}, but that of a blur has a positive sum.");
        this.values = new double[values.Length];
        Vectors.Scale(1 / sum, values, this.values);
    }

    /// <summary>The number of rows.</summary>
    public int Height { get; }

    /// <summary>The number of columns.</summary>
    public int Width { get; }

    /// <summary>The weights, row after row.</summary>
    public ReadOnlySpan<double> Values => values;

    /// <summary>A lens out of focus. Each pixel is weighted by the share of it that the disk covers.</summary>
    public static PointSpread Disk(double radius)
    {
        int reach = Reach(Check.Positive(radius) - 0.5, nameof(radius));
        return Tabulate(reach, reach, (y, x) => reach == 0 ? 1 : Coverage(y, x, radius));
    }

    /// <summary>A Gaussian of that standard deviation, cut off at four deviations.</summary>
    public static PointSpread Gaussian(double deviation)
    {
        int reach = Reach(4 * Check.Positive(deviation) - 0.5, nameof(deviation));
        return Tabulate(reach, reach, (y, x) => Math.Exp(-0.5 * Math.Pow(double.Hypot(y, x) / deviation, 2)));
    }

    /// <summary>Steady motion along a straight line, one pixel wide.</summary>
    /// <param name="length">The distance moved, in pixels.</param>
    /// <param name="degrees">The direction, anticlockwise from the horizontal.</param>
    public static PointSpread Motion(double length, double degrees = 0)
    {
        if (!double.IsFinite(degrees))
            throw Check.OutOfRange(nameof(degrees), degrees, "finite");
        (double sin, double cos) = double.SinCosPi(degrees / 180);
        double half = Math.Max(Check.Positive(length) - 1, 0) / 2;
        int Extent(double along, double across) => Reach((half + 1) * Math.Abs(along) + Math.Abs(across) - 1, nameof(length));

        // The weight falls from 1 on the line to 0 at a pixel's distance from it.
        return Tabulate(Extent(sin, cos), Extent(cos, sin), (y, x) =>
            Math.Max(0, 1 - double.Hypot(Math.Max(Math.Abs(x * cos - y * sin) - half, 0), x * sin + y * cos)), trim: true);
    }

    private static int Reach(double distance, string name) => distance <= LongestReach
        ? (int)Math.Ceiling(Math.Max(distance, 0))
        : throw new ArgumentOutOfRangeException(
            name, $"With this {name} the PSF would be over {2 * LongestReach} pixels across.");

    private static PointSpread Tabulate(int up, int across, Func<int, int, double> weight, bool trim = false)
    {
        while (trim && up > 0 && Enumerable.Range(-across, 2 * across + 1).All(x => weight(up, x) == 0))
            up--;
        while (trim && across > 0 && Enumerable.Range(-up, 2 * up + 1).All(y => weight(y, across) == 0))
            across--;

        int height = 2 * up + 1, width = 2 * across + 1;
        double[] values = new double[height * width];
        for (int i = 0; i < values.Length; i++)
            values[i] = weight(i / width - up, i % width - across);
        return new(values, height, width);
    }

    private static double Coverage(int y, int x, double radius)
    {
        const int Samples = 32;
        double outside = double.Hypot(y, x) - radius;
        if (Math.Abs(outside) >= 1)
            return outside < 0 ? 1 : 0;

        int covered = 0;
        for (int i = 0; i < Samples * Samples; i++)
        {
            double v = y - 0.5 + (i / Samples + 0.5) / Samples, u = x - 0.5 + (i % Samples + 0.5) / Samples;
            covered += v * v + u * u <= radius * radius ? 1 : 0;
        }
        return (double)covered / (Samples * Samples);
    }
}
