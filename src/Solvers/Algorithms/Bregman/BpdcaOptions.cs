namespace HpcDc.Solvers;

/// <summary>When <see cref="Bpdca"/> drops its momentum, besides at fixed intervals.</summary>
public enum BregmanRestart
{
    /// <summary>
    /// When the extrapolation would be nearly as long as the last move: D(x, y) &gt; 0.99·D(x⁻, x), the paper's rule (8).
    /// </summary>
    Distance,

    /// <summary>
    /// When the last step went against the momentum. The paper's proofs do not cover it, but its Table 2 matches it.
    /// </summary>
    Gradient,

    /// <summary>At the fixed intervals alone.</summary>
    Periodic,
}

/// <summary>
/// The settings of <see cref="Bpdca"/>. The defaults need no constant: extrapolation, the gradient restart and backtracking.
/// </summary>
public sealed record BpdcaOptions
{
    /// <summary>The paper's Algorithm 1, with a fixed step.</summary>
    public static BpdcaOptions Plain { get; } = new() { Name = "bpdca", Extrapolate = false, Backtrack = false };

    /// <summary>The paper's Algorithm 2, with a fixed step.</summary>
    public static BpdcaOptions Extrapolated { get; } = new() { Restart = BregmanRestart.Distance, Backtrack = false };

    /// <summary>The Bregman proximal gradient method: Algorithm 1 on a problem that subtracts nothing.</summary>
    public static BpdcaOptions Bpg { get; } = Plain with { Name = "bpg" };

    /// <summary>BPG with extrapolation: Algorithm 2 on a problem that subtracts nothing.</summary>
    public static BpdcaOptions Bpge { get; } = Extrapolated with { Name = "bpge" };

    /// <summary>The name that results and metrics show.</summary>
    public string Name { get; init; } = "bpdcae";

    /// <summary>Whether to step from a point extrapolated with FISTA's weights.</summary>
    public bool Extrapolate { get; init; } = true;

    /// <summary>The adaptive restart.</summary>
    public BregmanRestart Restart { get; init; } = BregmanRestart.Gradient;

    /// <summary>The number of steps between fixed restarts.</summary>
    public int RestartPeriod { get; init => field = Check.Positive(value, "The restart period"); } = 200;

    /// <summary>Whether each step tries 0.9·L and doubles it until f₁'s gap is at most L·D. The paper's step is fixed.</summary>
    public bool Backtrack { get; init; } = true;

    /// <summary>
    /// L, such that L·h − f₁ is convex, or with backtracking a first guess. By default it is the problem's own.
    /// </summary>
    public double? Smoothness
    {
        get;
        init => field = value is double given ? Check.Positive(given, "The smoothness constant") : null;
    }
}
