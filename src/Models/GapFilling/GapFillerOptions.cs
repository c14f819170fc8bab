namespace HpcDc.Models;

/// <summary>The solvers of <see cref="GapFiller"/>.</summary>
public enum GapSolver
{
    /// <summary>pDCAe.</summary>
    Auto,

    /// <summary>See <see cref="SpdcaeOptions.Pdcae"/>.</summary>
    Pdcae,

    /// <summary>See <see cref="Solvers.Bdr"/>, with the step heuristic as in the paper's signal experiments.</summary>
    Bdr,

    /// <summary>See <see cref="Solvers.Psae"/>.</summary>
    Psae,
}

/// <summary>The settings of <see cref="GapFiller"/>.</summary>
public sealed record GapFillerOptions : ModelOptions
{
    /// <summary>The method.</summary>
    public GapSolver Solver { get; init; }

    /// <summary>The strength of the penalty, in the units of the series; by default it is chosen by hiding samples.</summary>
    public double? Lambda { get; init => field = value is double lambda ? Check.Nonnegative(lambda) : null; }

    /// <summary>Returns the sparse model everywhere, in place of the observed samples too.</summary>
    public bool Denoise { get; init; }
}

/// <summary>How a series was filled.</summary>
/// <param name="Solve">The final solve, on all observed samples.</param>
/// <param name="Filled">The number of missing samples.</param>
/// <param name="Lambda">The strength used; NaN if the series needed no model.</param>
/// <param name="EstimatedError">
/// The root mean square error on samples hidden in the pattern of the gaps; NaN if the series is too short for that, beside its
/// gaps.
/// </param>
/// <param name="LinearError">That of linear interpolation on the same samples.</param>
public readonly record struct GapFillResult(
    SolveResult Solve, int Filled, double Lambda, double EstimatedError, double LinearError);
