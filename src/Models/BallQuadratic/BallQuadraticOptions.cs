namespace HpcDc.Models;

/// <summary>The algorithms of <see cref="BallQuadratic"/>.</summary>
public enum BallSolver
{
    /// <summary>The global minimum, by the Lanczos method with the lowest eigenvector set apart.</summary>
    Auto,

    /// <summary>
    /// TiBASAP's Algorithm 2, with adaptive inertia. Like those below, it finds a critical point that may not be global.
    /// </summary>
    Tibasap,

    /// <summary>TiBASAP's Algorithm 1, with α = 0.3 and β = 0.2.</summary>
    TibasapConstant,

    /// <summary>TiBASAP's Algorithm 1, with α = β = (k − 1)/(k + 2).</summary>
    TibasapDynamic,

    /// <summary>ASAP, which has no inertia.</summary>
    Asap,

    /// <summary>ASAP with one-step inertia.</summary>
    Aasap,
}

/// <summary>The settings of <see cref="BallQuadratic"/>.</summary>
public sealed record BallQuadraticOptions : ModelOptions
{
    /// <summary>The algorithm.</summary>
    public BallSolver Solver { get; init; }

    /// <summary>
    /// μ, which ties the two copies of x in TiBASAP and its relatives. It must exceed minus A's lowest eigenvalue, and is 16‖A‖
    /// by default.
    /// </summary>
    public double? Tie { get; init => field = value is double given ? Check.Positive(given, "The tie") : null; }
}
