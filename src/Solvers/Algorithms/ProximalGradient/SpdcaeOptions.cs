namespace HpcDc.Solvers;

/// <summary>How <see cref="Spdcae"/> finds its step 1/L.</summary>
public enum StepSearch
{
    /// <summary>Halves L on four iterations in five, then raises it until the step is safe.</summary>
    NonMonotone,

    /// <summary>Only ever raises L.</summary>
    Monotone,

    /// <summary>Keeps L at the Lipschitz constant, and never evaluates the objective.</summary>
    Fixed,
}

/// <summary>The settings of <see cref="Spdcae"/>. The defaults are the paper's non-monotone restart method.</summary>
public sealed record SpdcaeOptions
{
    /// <summary>The proximal DCA: a fixed step and no extrapolation.</summary>
    public static SpdcaeOptions Pdca { get; } = new() { StepSearch = StepSearch.Fixed, Contraction = 0 };

    /// <summary>Wen, Chen and Pong, "A proximal difference-of-convex algorithm with extrapolation".</summary>
    public static SpdcaeOptions Pdcae { get; } = new() { StepSearch = StepSearch.Fixed };

    /// <summary>Scaled FISTA, the paper's Algorithm 2, for convex problems: no restart and no contraction.</summary>
    public static SpdcaeOptions Sfista { get; } = new() { RestartPeriod = 0, AdaptiveRestart = false };

    /// <summary>The contract method, which damps the extrapolation instead of restarting it.</summary>
    public static SpdcaeOptions Contract { get; } = Sfista with { Contraction = 0.99 };

    /// <summary>How the step is found.</summary>
    public StepSearch StepSearch { get; init; }

    /// <summary>The first L to try, by default 1; or the fixed L, by default the smooth term's own constant.</summary>
    public double? Lipschitz { get; init; }

    /// <summary>The factor η on L after a failed trial; by default 2, or 1.2 for the monotone search.</summary>
    public double? Growth
    {
        get;
        init => field = value is null or (>= 1.01 and <= 1e6)
            ? value
            : throw Check.OutOfRange("Growth", value.Value, "from 1.01 to 1e6");
    }

    /// <summary>Halves L on every fifth iteration (the paper's section 3) and not on the other four (its section 5).</summary>
    public bool ShrinkRarely { get; init; }

    /// <summary>The factor δ on the extrapolation weight, from 0 to 1.</summary>
    public double Contraction
    {
        get;
        init => field = value is >= 0 and <= 1 ? value : throw Check.OutOfRange("Contraction", value, "from 0 to 1");
    } = 1;

    /// <summary>The iterations between fixed restarts, or 0 for none.</summary>
    public int RestartPeriod { get; init => field = (int)Check.Nonnegative(value, "RestartPeriod"); } = 200;

    /// <summary>Restarts whenever a step pulls back against the momentum.</summary>
    public bool AdaptiveRestart { get; init; } = true;

    internal string Name =>
        StepSearch == StepSearch.Fixed ? (Contraction == 0 ? "pdca" : "pdcae")
        : Contraction == 1 && RestartPeriod == 0 && !AdaptiveRestart ? "sfista"
        : "spdcae";
}
