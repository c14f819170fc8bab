namespace HpcDc.Models;

/// <summary>Brightness and two colour differences, which the default model restores in place of red, green and blue.</summary>
/// <remarks>
/// The change is orthogonal, so the misfit and the noise stay as they were, while nearly all detail moves to one channel and the
/// others can be smoothed much more.
/// </remarks>
internal static class OpponentColours
{
    private static readonly double[,] Basis =
    {
        { 1 / Math.Sqrt(3), 1 / Math.Sqrt(3), 1 / Math.Sqrt(3) },
        { 1 / Math.Sqrt(2), 0, -1 / Math.Sqrt(2) },
        { 1 / Math.Sqrt(6), -2 / Math.Sqrt(6), 1 / Math.Sqrt(6) },
    };

    /// <summary>Writes one of the three mixtures.</summary>
    public static void Mix(
        int channel, ReadOnlySpan<double> red, ReadOnlySpan<double> green, ReadOnlySpan<double> blue, Span<double> result)
    {
        Vectors.Combine(Basis[channel, 0], red, Basis[channel, 1], green, result);
        Vectors.AddScaled(Basis[channel, 2], blue, result);
    }

    /// <summary>Writes red, green or blue.</summary>
    public static void Unmix(
        int channel, ReadOnlySpan<double> brightness, ReadOnlySpan<double> redBlue, ReadOnlySpan<double> magentaGreen,
        Span<double> result)
    {
        Vectors.Combine(Basis[0, channel], brightness, Basis[1, channel], redBlue, result);
        Vectors.AddScaled(Basis[2, channel], magentaGreen, result);
    }
}
