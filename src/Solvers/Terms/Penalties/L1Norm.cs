namespace HpcDc.Solvers;

/// <summary>weight·‖x‖₁, optionally with the constraint x ≥ 0.</summary>
/// <param name="weight">Zero or more.</param>
/// <param name="nonnegative">Whether x ≥ 0 is required.</param>
public sealed class L1Norm(double weight, bool nonnegative = false) : IDiagonalProximableTerm
{
    private readonly SeparablePenalty term =
        SeparablePenalty.Of(Penalty.L1(Check.Nonnegative(weight)) with { Nonnegative = nonnegative }, SeparablePenalty.Every);

    /// <summary>The factor on the norm. It may change between solves.</summary>
    public double Weight { get => term.Lambda; set => term.Lambda = Check.Nonnegative(value, nameof(Weight)); }

    /// <inheritdoc/>
    public double Value(ReadOnlySpan<double> x) => term.Value(x);

    /// <inheritdoc/>
    public void Prox(ReadOnlySpan<double> point, double step, Span<double> result) => term.Prox(point, step, result);

    /// <inheritdoc/>
    public void Prox(ReadOnlySpan<double> point, ReadOnlySpan<double> steps, Span<double> result) =>
        term.Prox(point, steps, result);

    /// <inheritdoc/>
    public bool Project(Span<double> x) => term.Project(x);
}
