namespace HpcDc.Solvers;

/// <summary>The sequence t from which the accelerated methods take their weights of extrapolation, (t − 1)/t⁺.</summary>
internal static class Nesterov
{
    /// <summary>t⁺, for a step that has changed by 1/<paramref name="ratio"/>. After 0 comes 1.</summary>
    public static double Next(double t, double ratio = 1) => (1 + Math.Sqrt(1 + 4 * t * t * ratio)) / 2;
}
