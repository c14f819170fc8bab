namespace HpcDc.Testing;

/// <summary>Comparisons that NaN never passes.</summary>
public static class Close
{
    /// <summary>Each entry is within <paramref name="tolerance"/> times max(1, the largest expected magnitude).</summary>
    public static void Vectors(ReadOnlySpan<double> expected, ReadOnlySpan<double> actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        double scale = 1;
        foreach (double value in expected)
            scale = Math.Max(scale, Math.Abs(value));
        for (int i = 0; i < expected.Length; i++)
        {
            if (!(Math.Abs(expected[i] - actual[i]) <= tolerance * scale))
                Assert.Fail($"Entry {i}: expected {expected[i]:R}, got {actual[i]:R} (allowed {tolerance * scale:G3}).");
        }
    }

    public static void Relative(double expected, double actual, double tolerance) =>
        Assert.True(
            Math.Abs(expected - actual) <= tolerance * Math.Abs(expected),
            $"Expected {expected:R}, got {actual:R}: off by {Math.Abs(actual / expected - 1):G3}, allowed {tolerance:G3}.");
}
