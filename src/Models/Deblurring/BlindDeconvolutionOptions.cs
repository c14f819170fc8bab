namespace HpcDc.Models;

/// <summary>The methods of <see cref="BlindDeconvolution"/>.</summary>
public enum BlindDeconvolutionSolver
{
    /// <summary>A coarse-to-fine estimate of the kernel from strong edges, followed by <see cref="ImageRestoration"/>.</summary>
    Auto,

    /// <summary>
    /// He and Zhang's model, with the kernel projected onto the simplex. On photographs it tends to the kernel of no blur.
    /// </summary>
    Ubama,

    /// <summary>The same model, with their multiplicative step for the kernel.</summary>
    UbamaEntropy,
}

/// <summary>The settings of <see cref="BlindDeconvolution"/>. One that the chosen solver does not use is refused.</summary>
public sealed record BlindDeconvolutionOptions : ModelOptions
{
    // The eight factors 1 + τ·d² of a pixel are multiplied together, and must not overflow.
    private const double LargestTau = 1e20;

    /// <summary>The method.</summary>
    public BlindDeconvolutionSolver Solver { get; init; }

    /// <summary>
    /// The standard deviation of the noise that the default solver's restoration allows for, in the units of the pixels. By
    /// default each solve estimates it. A larger one gives a smoother picture with less ringing.
    /// </summary>
    public double? NoiseLevel { get; init => field = value is double given ? Check.Nonnegative(given, "The noise level") : null; }

    /// <summary>λ, the weight of the misfit in the paper's model; 5e5 by default.</summary>
    public double? Lambda { get; init => field = value is double given ? Check.Positive(given, "Lambda") : null; }

    /// <summary>τ in the paper's penalty log(1 + τ·d²) on each difference d; 1e4 by default.</summary>
    public double? Tau
    {
        get;
        init => field = value is null or (> 0 and <= LargestTau)
            ? value
            : throw Check.OutOfRange("Tau", value.Value, "positive and at most 1e20");
    }

    /// <summary>
    /// How many times shorter the kernel's steps are than in the paper. About 30 gives the image time to sharpen first.
    /// </summary>
    public double? KernelDamping
    {
        get;
        init => field = value is null or (>= 1 and <= double.MaxValue)
            ? value
            : throw Check.OutOfRange("The kernel damping", value.Value, "at least 1, and finite");
    }

    /// <summary>Whether the paper's solvers extrapolate, discarding a step that raises the objective.</summary>
    public bool Inertial { get; init; }
}
