namespace HpcDc.Solvers;

/// <summary>
/// The second-order model of the loss in the members of a working set, which for least squares is the loss itself.
/// It follows the moves that coordinate descent makes. Costs are in units of one stored value read by a pass over the matrix.
/// </summary>
internal abstract class QuadraticModel(DesignMatrix design, ActiveSet set)
{
    protected DesignMatrix Design { get; } = design;

    protected ActiveSet Set { get; } = set;

    /// <summary>The most members that it can hold.</summary>
    public abstract int Capacity { get; }

    /// <summary>Whether a larger set reuses the work done for a smaller one, so that idle members are better kept.</summary>
    public abstract bool Extends { get; }

    /// <summary>The columns to admit in a round, as a share of the support.</summary>
    public abstract double Growth { get; }

    /// <summary>The cost of all that it has done. The owner resets it.</summary>
    public double Work { get; set; }

    /// <summary>The diagonal of the Hessian. A member at zero is not to be moved.</summary>
    public abstract ReadOnlySpan<double> Curvatures { get; }

    /// <summary>Centres the model at the current point.</summary>
    /// <param name="gradient">The gradient in the members.</param>
    /// <param name="slopes">The first derivative of the loss in each row.</param>
    /// <param name="weights">The second, or empty for ones.</param>
    public abstract void Expand(ReadOnlySpan<double> gradient, ReadOnlySpan<double> slopes, ReadOnlySpan<double> weights);

    /// <summary>The derivative in member k, after the moves so far.</summary>
    public abstract double Slope(int k);

    public abstract void Move(int k, double distance);

    /// <summary>The change of the model if all members moved at once. <see cref="AcceptJump"/> then makes that move.</summary>
    public abstract double ProposeJump(ReadOnlySpan<double> distances);

    public abstract void AcceptJump();

    /// <summary>
    /// Writes a Newton step on the members that are not zero, if one would pay for <paramref name="spent"/> on sweeps.
    /// </summary>
    public abstract bool TryNewtonStep(ReadOnlySpan<double> z, ActivePenalty penalty, double spent, Span<double> step);

    /// <summary>Completes the point that descent reached from <paramref name="origin"/>.</summary>
    public virtual void Finish(ReadOnlySpan<double> origin, Span<double> z)
    {
    }

    /// <summary>result = Σ weights[k]·(column of member k).</summary>
    public abstract void Combine(ReadOnlySpan<double> weights, Span<double> result);

    /// <summary>result[k] = (column of member k) · y.</summary>
    public abstract void Correlate(ReadOnlySpan<double> y, Span<double> result);
}
