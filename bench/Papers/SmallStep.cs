namespace HpcDc.Bench;

/// <summary>
/// The papers' own stopping rule: it ends a solve when <paramref name="isSmall"/> says so of the new point and the last.
/// </summary>
internal sealed class SmallStep(double[] start, Func<double[], double[], bool> isSmall) : ISolveObserver
{
    private double[] last = [.. start];

    public bool Observe(Iterate iterate)
    {
        double[] previous = last;
        return !isSmall(last = iterate.Point.ToArray(), previous);
    }
}
