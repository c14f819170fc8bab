namespace HpcDc.Spans;

/// <summary>Vectors to try a matrix on: the same numbers every time, with no special relation to any matrix.</summary>
internal static class Probe
{
    /// <summary>Uniform between −½ and ½.</summary>
    public static double[] Vector(int length)
    {
        var random = new Random(Seed: 20220811);
        double[] probe = new double[length];
        foreach (ref double value in probe.AsSpan())
            value = random.NextDouble() - 0.5;
        return probe;
    }
}
