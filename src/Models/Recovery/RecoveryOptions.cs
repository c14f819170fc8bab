namespace HpcDc.Models;

/// <summary>The solvers of <see cref="SparseRecovery"/>.</summary>
public enum RecoverySolver
{
    /// <summary>The working set for a stored matrix; pDCAe for an operator with orthonormal rows; otherwise SPDCAe.</summary>
    Auto,

    /// <summary>See <see cref="Solvers.WorkingSet"/>.</summary>
    WorkingSet,

    /// <summary>See <see cref="Solvers.Bdr"/>.</summary>
    Bdr,

    /// <summary>See <see cref="SpdcaeOptions.Pdca"/>.</summary>
    Pdca,

    /// <summary>See <see cref="SpdcaeOptions.Pdcae"/>.</summary>
    Pdcae,

    /// <summary>See <see cref="Solvers.Psae"/>.</summary>
    Psae,

    /// <summary>
    /// See <see cref="Solvers.Admm"/>. Its coupling is 100λ, as in the BDR paper's comparison, but at most 100‖A‖².
    /// </summary>
    Admm,

    /// <summary>See <see cref="Solvers.Spdcae"/>.</summary>
    Spdcae,

    /// <summary>See <see cref="SpdcaeOptions.Sfista"/>.</summary>
    Sfista,

    /// <summary>See <see cref="Solvers.Adca"/>.</summary>
    Adca,
}

/// <summary>What disturbs the measurements, which decides the loss.</summary>
public enum NoiseModel
{
    /// <summary>½‖Ax − b‖².</summary>
    Gaussian,

    /// <summary>KL(b, Ax + background) with x ≥ 0, for counts.</summary>
    Poisson,
}

/// <summary>The settings of <see cref="SparseRecovery"/>.</summary>
public sealed record RecoveryOptions : ModelOptions
{
    /// <summary>The method.</summary>
    public RecoverySolver Solver { get; init; }

    /// <summary>The loss.</summary>
    public NoiseModel Noise { get; init; }

    /// <summary>The expected count without any signal, under Poisson noise.</summary>
    public double Background { get; init; } = 1e-10;

    /// <summary>Refits the nonzero entries of a converged answer without the penalty, which undoes its shrinkage.</summary>
    public bool Debias { get; init; }

    /// <summary>The settings of <see cref="RecoverySolver.Bdr"/>.</summary>
    public BdrOptions? Bdr { get; init; }

    /// <summary>The settings of <see cref="RecoverySolver.Spdcae"/>.</summary>
    public SpdcaeOptions? Spdcae { get; init; }
}
