using HpcDc.Solvers;

namespace HpcDc.Testing;

/// <summary>
/// Records the first iteration whose objective is within each relative gap of the best, and stops at the last gap.
/// </summary>
public sealed class HittingTimes(double best, params double[] gaps) : ISolveObserver
{
    /// <summary>Infinite for a gap that was not reached.</summary>
    public double[] Iterations { get; } = Array.ConvertAll(gaps, _ => double.PositiveInfinity);

    public double LastGap { get; private set; }

    public bool Observe(Iterate iterate)
    {
        double gap = LastGap = iterate.ComputeObjective() / best - 1;
        for (int k = 0; k < gaps.Length; k++)
            Iterations[k] = gap <= gaps[k] ? Math.Min(Iterations[k], iterate.Iteration) : Iterations[k];
        return gap > gaps[^1];
    }
}
