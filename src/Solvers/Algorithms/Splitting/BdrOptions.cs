namespace HpcDc.Solvers;

/// <summary>The settings of <see cref="Bdr"/>. The defaults are the paper's.</summary>
public sealed record BdrOptions
{
    /// <summary>The relaxation ν, between 0 and 2.</summary>
    public double Relaxation
    {
        get;
        init => field = value is > 0 and < 2 ? value : throw Check.OutOfRange("Relaxation", value, "between 0 and 2");
    } = 1.4;

    /// <summary>The weight τ ≥ 0 that holds the subgradient w near its last value. It has the units of 1/L.</summary>
    public double DualDamping { get; init => field = Check.Nonnegative(value, "DualDamping"); } = 20;

    /// <summary>The Lipschitz constant L of ∇f; by default the smooth term's own.</summary>
    public double? Lipschitz { get; init; }

    /// <summary>The least ρ for which f + (ρ/2)‖x‖² is convex. It shortens the proven step.</summary>
    public double WeakConvexity { get; init => field = Check.Nonnegative(value, "WeakConvexity"); }

    /// <summary>
    /// Turns on the step heuristic: γ starts at this multiple of a safe step, and is halved towards it whenever the iterates
    /// move too far or the residual stalls. The paper uses 10 for signals, and 2 for capped-l1.
    /// </summary>
    public double? Boost
    {
        get;
        init => field = value is null or (>= 1 and <= 1e6)
            ? value
            : throw Check.OutOfRange("Boost", value.Value, "from 1 to 1e6");
    }
}
