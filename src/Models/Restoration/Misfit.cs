namespace HpcDc.Models;

/// <summary>What a move learns about the new gradient g.</summary>
/// <param name="Size">gᵀP⁻¹g.</param>
/// <param name="WithPrevious">gᵀP⁻¹ times the previous gradient.</param>
/// <param name="AlongDirection">gᵀd.</param>
/// <param name="Misfit">½‖M(Kx − b)‖².</param>
internal readonly record struct Gradients(double Size, double WithPrevious, double AlongDirection, double Misfit);

/// <summary>
/// The term ½‖M(Kx − b)‖², with the gradient and direction of each channel held in the basis where the preconditioner P is
/// diagonal. It turns the observation's data into the residual Kx − b, which keeps its NaNs and so needs no mask.
/// </summary>
internal abstract class Misfit
{
    /// <summary>Where the prior's gradient at the point to be moved to is expected.</summary>
    public abstract Span<double> PriorGradient { get; }

    /// <summary>The direction in pixels, from <see cref="Start"/> or <see cref="Aim"/> until the move.</summary>
    public abstract ReadOnlySpan<double> Direction(int channel);

    /// <summary>Forms the residual, and clears the direction and the gradient.</summary>
    public abstract void Start(int channel, ReadOnlySpan<double> x);

    /// <summary>Sets d ← momentum·d − P⁻¹g, and returns the first two derivatives of the misfit along it.</summary>
    public abstract (double Slope, double Curvature) Aim(int channel, double momentum);

    /// <summary>Sets x ← x + t·d and renews the gradient.</summary>
    public abstract Gradients Move(int channel, double t, Span<double> x);

    /// <summary>
    /// The prior's Hessian is taken as First·DᵀD + Second·(DᵀD)²: a part of what it is where the image is flat.
    /// </summary>
    protected static (double First, double Second) Stiffness(RestorationWeights weights)
    {
        const double Share = 0.3, SteeredShare = 0.15;
        double first = weights.Beta + SteeredShare * weights.Steering / weights.Smoothing;
        return (Share * first, Share * weights.Curvature / weights.Smoothing);
    }
}
