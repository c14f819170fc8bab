using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>
/// Looks at the columns outside a working set, which are all at zero: which of them break stationarity, and by how much.
/// </summary>
internal sealed class ColumnScreen(DesignMatrix design, SeparablePenalty penalty, ActiveSet set, int capacity)
{
    private readonly PriorityQueue<int, double> best = new(capacity);
    private readonly bool nonnegative = penalty.Description.Nonnegative;

    /// <summary>The most columns that it can admit at once.</summary>
    public int Capacity { get; } = capacity;

    /// <summary>Scans the outside columns at the penalty's current strength.</summary>
    /// <returns>The worst violation per unit norm, and the largest pull per unit factor among the penalised columns.</returns>
    [MethodImpl(Simd.Hot)]
    public (double Violation, double Pull) Scan(ReadOnlySpan<double> gradient)
    {
        ReadOnlySpan<double> factors = penalty.Factors, norms = design.Norms;
        double threshold = penalty.Slope(0, penalty.Lambda), violation = 0, strongest = 0;
        for (int j = 0; j < penalty.Count; j++)
        {
            double factor = factors.IsEmpty ? 1 : factors[j], pull = Pull(gradient[j]);
            if (pull - threshold * factor > violation * norms[j] && IsOutside(j))
                violation = (pull - threshold * factor) / norms[j];
            if (pull > strongest * factor && factor > 0 && IsOutside(j))
                strongest = pull / factor;
        }
        return (violation, strongest);
    }

    /// <summary>
    /// Adds up to <paramref name="most"/> of the worst columns among those within <paramref name="margin"/> of their threshold.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Admit(ReadOnlySpan<double> gradient, double margin, int most)
    {
        ReadOnlySpan<double> factors = penalty.Factors, norms = design.Norms;
        double threshold = penalty.Slope(0, penalty.Lambda), bar = double.NegativeInfinity;
        for (int j = 0; j < penalty.Count && most > 0; j++)
        {
            double own = factors.IsEmpty ? threshold : threshold * factors[j], excess = Pull(gradient[j]) - own;
            if (!(excess > bar * norms[j] && excess > -margin * own && IsOutside(j)))
                continue;
            if (best.Count == most)
                best.DequeueEnqueue(j, excess / norms[j]);
            else
                best.Enqueue(j, excess / norms[j]);
            if (best.Count == most)
                best.TryPeek(out _, out bar);
        }

        int known = set.Count;
        foreach ((int column, _) in best.UnorderedItems)
            set.Add(column);
        set.SortFrom(known);
        best.Clear();
    }

    /// <summary>The penalised column that alone would lower the loss most, or −1 if none would.</summary>
    [MethodImpl(Simd.Hot)]
    public int BestSingleColumn(ReadOnlySpan<double> gradient)
    {
        ReadOnlySpan<double> factors = penalty.Factors, norms = design.Norms;
        (int column, double gain) = (-1, 0);
        for (int j = 0; j < penalty.Count; j++)
        {
            if (Pull(gradient[j]) > gain * norms[j] && norms[j] > 0 && (factors.IsEmpty || factors[j] > 0))
                (column, gain) = (j, Pull(gradient[j]) / norms[j]);
        }
        return column;
    }

    [MethodImpl(Simd.Inline)]
    private double Pull(double gradient) => nonnegative ? -gradient : Math.Abs(gradient);

    [MethodImpl(Simd.Inline)]
    private bool IsOutside(int column) => !set.Contains(column) && design.Norms[column] > 0;
}
