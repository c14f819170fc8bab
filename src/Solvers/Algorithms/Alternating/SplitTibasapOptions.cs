namespace HpcDc.Solvers;

/// <summary>
/// The settings of <see cref="SplitTibasap"/>. The tie and the moduli are multiples of <see cref="Curvature"/>.
/// </summary>
public sealed record SplitTibasapOptions
{
    /// <summary>The inertia, and the solver's name.</summary>
    public TibasapOptions Inertia { get; init; } = new();

    /// <summary>
    /// The unit of the tie and the moduli. By default it is the curvature of f along its gradient at the start.
    /// </summary>
    public double? Curvature { get; init => field = value is double given ? Check.Positive(given, "The curvature") : null; }

    /// <summary>μ. If f is not convex, it must outweigh f's negative curvature.</summary>
    public double Tie { get; init => field = Check.Positive(value, "The tie"); } = 1;

    /// <summary>The step of f's copy of the variables.</summary>
    public StepRule SmoothStep { get; init; } = new();

    /// <summary>The step of h's copy.</summary>
    public StepRule ProximableStep { get; init; } = StepRule.Fixed(0.01);

    /// <summary>Whether h's copy steps first, as in the paper's quadratic programme.</summary>
    public bool ProximableFirst { get; init; }
}
