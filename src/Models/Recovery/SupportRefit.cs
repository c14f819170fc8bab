namespace HpcDc.Models;

/// <summary>
/// Minimises a loss over the nonzero entries of a point: by a working set if there is one, otherwise by projected gradients.
/// </summary>
internal sealed class SupportRefit
{
    private readonly WorkingSet? workingSet;
    private readonly Support support;
    private readonly Spdcae projectedGradient;

    public SupportRefit(LinearLoss loss, bool nonnegative, IDiagonalMetric? metric, WorkingSet? workingSet)
    {
        this.workingSet = workingSet;
        support = new(loss.Dimension, nonnegative);
        projectedGradient = new(new(loss, support), metric: metric);
    }

    public SolveResult Solve(Span<double> x, TimeSpan? timeLimit, CancellationToken token)
    {
        var limits = new SolveOptions { Tolerance = 1e-9, TimeLimit = timeLimit };
        if (x.Length - x.Count(0.0) <= workingSet?.Capacity)
            return workingSet.Refit(x, limits, token);
        support.TakeFrom(x);
        return projectedGradient.Solve(x, limits, token);
    }

    /// <summary>The constraint that x is zero off a support. The solver evaluates it only at points that meet it.</summary>
    private sealed class Support(int dimension, bool nonnegative) : IDiagonalProximableTerm
    {
        private readonly AlignedBuffer mask = AlignedBuffer.Uninitialized(dimension);

        public void TakeFrom(ReadOnlySpan<double> x)
        {
            for (int j = 0; j < x.Length; j++)
                mask[j] = x[j] == 0 ? 0 : 1;
        }

        public double Value(ReadOnlySpan<double> x) => 0;

        public bool Project(Span<double> x) => nonnegative && Vectors.ClipNegatives(x);

        public void Prox(ReadOnlySpan<double> point, ReadOnlySpan<double> steps, Span<double> result) => Prox(point, 1, result);

        public void Prox(ReadOnlySpan<double> point, double step, Span<double> result)
        {
            Vectors.Multiply(point, mask, result);
            Project(result);

            // Adding zero turns the −0 of a masked negative into 0.
            Vectors.Shift(result, 0, result);
        }
    }
}
