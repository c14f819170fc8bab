namespace HpcDc.Solvers;

/// <summary>
/// The terms smooth(x) + proximable(x) + ridge·‖x‖²/2 − subtracted(x) of one block of a composed problem. Any may be absent.
/// </summary>
/// <param name="Length">The number of variables.</param>
public sealed record Block(int Length)
{
    /// <summary>A term that each step replaces by its tangent.</summary>
    public ISmoothTerm? Smooth { get; init; }

    /// <summary>A term that each step keeps whole. The kernel must support it.</summary>
    public IProximableTerm? Proximable { get; init; }

    /// <summary>The weight of a quadratic that each step keeps whole.</summary>
    public double Ridge { get; init => field = Check.Nonnegative(value, "The ridge"); }

    /// <summary>A convex term that each step replaces by its tangent at the current point.</summary>
    public IConvexTerm? Subtracted { get; init; }

    /// <summary>How the block steps.</summary>
    public StepRule Step { get; init => field = value ?? throw new ArgumentNullException(nameof(Step)); } = new();
}
