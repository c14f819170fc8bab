namespace HpcDc.Solvers;

/// <summary>How the weight of a step's Bregman distance is chosen.</summary>
public enum ModulusSearch
{
    /// <summary>It is the modulus, which must outweigh the curvature of what the step linearises.</summary>
    Fixed,

    /// <summary>Each step begins at the modulus, and doubles it until the objective falls enough.</summary>
    Backtracking,

    /// <summary>The same, but each step begins at the curvature that the last one met, as Barzilai and Borwein's does.</summary>
    BarzilaiBorwein,
}

/// <summary>The proximal term modulus·D(x, x̂) of a block's step.</summary>
public sealed record StepRule
{
    /// <summary>The kernel of the distance D.</summary>
    public BregmanKernel Kernel { get; init => field = value ?? throw new ArgumentNullException(nameof(Kernel)); } =
        BregmanKernel.Euclidean;

    /// <summary>
    /// The weight of the distance. Zero, which gives the classical DCA, needs a fixed step and a ridge or a tie.
    /// </summary>
    public double Modulus { get; init => field = Check.Nonnegative(value, "The modulus"); } = 1;

    /// <summary>How the weight is chosen. The default suits any problem without tuning.</summary>
    public ModulusSearch Search { get; init; } = ModulusSearch.BarzilaiBorwein;

    /// <summary>The least weight that a Barzilai-Borwein search begins at, as a multiple of the modulus.</summary>
    public double Floor { get; init => field = Check.Positive(value, "The floor"); } = 1e-6;

    /// <summary>A Euclidean step of length 1/<paramref name="modulus"/>.</summary>
    public static StepRule Fixed(double modulus) => new() { Modulus = modulus, Search = ModulusSearch.Fixed };
}
