namespace HpcDc.Solvers;

/// <summary>
/// A strictly convex function h whose distance D(x, y) = h(x) − h(y) − ⟨∇h(y), x − y⟩ takes the place of ‖x − y‖²/2 in a proximal
/// step. Derive from it for a geometry of your own.
/// </summary>
/// <remarks>The kernels given here hold no state, and their distances stay accurate as x approaches y.</remarks>
public abstract class BregmanKernel : ITerm
{
    /// <summary>‖x‖²/2. It takes any proximable term.</summary>
    public static BregmanKernel Euclidean { get; } = new EuclideanKernel();

    /// <summary>‖x‖⁴/4. It takes any convex proximable term.</summary>
    public static BregmanKernel Quartic { get; } = new QuarticKernel(0);

    /// <summary>
    /// Σ xᵢ log xᵢ − xᵢ on x &gt; 0, whose distance is Kullback and Leibler's. It takes an <see cref="L1Norm"/>, a
    /// <see cref="Ball"/> or the <see cref="Simplex"/>, on which no entry falls below about 1e-30 of the largest, because a zero
    /// could never revive.
    /// </summary>
    public static BregmanKernel Entropy { get; } = new EntropyKernel();

    /// <summary>
    /// −Σ log xᵢ on x &gt; 0, whose distance is Itakura and Saito's. It takes an <see cref="L1Norm"/> or a <see cref="Ball"/>.
    /// </summary>
    public static BregmanKernel Burg { get; } = new BurgKernel();

    /// <summary>‖x‖⁴/4 + weight·‖x‖²/2. It takes any convex proximable term.</summary>
    public static BregmanKernel QuarticPlusQuadratic(double weight = 1) => new QuarticKernel(Check.Nonnegative(weight));

    /// <inheritdoc/>
    public abstract double Value(ReadOnlySpan<double> x);

    /// <summary>Writes ∇h(x). The result may be x itself.</summary>
    public abstract void Gradient(ReadOnlySpan<double> x, Span<double> result);

    /// <summary>D(x, y), or infinity if either point is outside the domain.</summary>
    public abstract double Distance(ReadOnlySpan<double> x, ReadOnlySpan<double> y);

    /// <summary>Whether a step can start from <paramref name="x"/>, which it can wherever h is differentiable.</summary>
    public virtual bool Contains(ReadOnlySpan<double> x) => true;

    /// <summary>Whether <see cref="Step"/> can take this term.</summary>
    public virtual bool Supports(IProximableTerm term) => false;

    /// <summary>
    /// Writes the minimiser of term(x) + ridge·‖x‖²/2 + ⟨slope, x⟩ + modulus·D(x, anchor). If there is none, the result is not
    /// finite.
    /// </summary>
    /// <param name="anchor">A point of the domain.</param>
    /// <param name="slope">The linear part, usually a gradient.</param>
    /// <param name="modulus">The reciprocal of the step length.</param>
    /// <param name="term">A term that the kernel supports, or null.</param>
    /// <param name="result">It may be the anchor itself, but not the slope.</param>
    /// <param name="ridge">Zero or more.</param>
    /// <param name="scratch">
    /// A work array as long as the result. A quartic kernel needs one for any term but a norm, and allocates it if none is given.
    /// </param>
    public void Step(
        ReadOnlySpan<double> anchor, ReadOnlySpan<double> slope, double modulus, IProximableTerm? term, Span<double> result,
        double ridge = 0, Span<double> scratch = default)
    {
        Check.Destination(result, anchor);
        Check.Apart(result, slope);
        Check.Length(scratch, scratch.IsEmpty ? 0 : result.Length);
        Check.Apart(result, scratch);
        Check.Positive(modulus);
        Check.Nonnegative(ridge);
        Require(term);
        Gradient(anchor, result);
        Vectors.AddScaled(-1 / modulus, slope, result);
        Minimize(result, ridge / modulus, term, 1 / modulus, scratch);
    }

    /// <summary>
    /// The length of the objective's subgradient that a step to <paramref name="point"/> reveals. A step too short to survive
    /// rounding reveals nothing, so what rounding can hide is added.
    /// </summary>
    /// <param name="anchor">Where the step began.</param>
    /// <param name="point">Where it ended.</param>
    /// <param name="modulus">Its modulus.</param>
    /// <param name="change">The slope at the point less that which the step used. It is overwritten.</param>
    /// <param name="scratch">As long as the point.</param>
    internal double Stationarity(
        ReadOnlySpan<double> anchor, ReadOnlySpan<double> point, double modulus, Span<double> change, Span<double> scratch)
    {
        Gradient(anchor, scratch);
        Vectors.AddScaled(modulus, scratch, change);
        Gradient(point, scratch);
        Vectors.AddScaled(-modulus, scratch, change);
        DiscountBoundary(point, change);
        return Vectors.Norm(change) + 1e-16 * modulus * Vectors.Norm(scratch);
    }

    internal void Require(IProximableTerm? term)
    {
        if (term is not null && !Supports(term))
            Check.Fail(nameof(term), $"{GetType().Name} has no Bregman step for the term {term.GetType().Name}.");
    }

    internal void RequireInside(ReadOnlySpan<double> start)
    {
        if (!Contains(start))
            Check.Fail(
                nameof(start), $"The start is outside the domain of {GetType().Name}. The entropy and Burg kernels need x > 0.");
    }

    /// <summary>Shrinks the entries of a subgradient that only press x against the edge of the domain.</summary>
    private protected virtual void DiscountBoundary(ReadOnlySpan<double> x, Span<double> subgradient)
    {
    }

    /// <summary>Replaces p by the minimiser of h(x) + ridge·‖x‖²/2 + weight·term(x) − ⟨p, x⟩.</summary>
    /// <remarks>The solvers give a scratch as long as p. It is empty if the caller of <see cref="Step"/> gave none.</remarks>
    protected abstract void Minimize(Span<double> p, double ridge, IProximableTerm? term, double weight, Span<double> scratch);
}
