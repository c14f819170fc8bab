namespace HpcDc.Models;

/// <summary>
/// The proximal map of threshold·min(|y|, cap): soft thresholding below <see cref="Cut"/>, and the identity from there up.
/// </summary>
internal readonly struct CappedShrinkage(double threshold, double cap)
{
    public double Threshold { get; } = threshold;

    /// <summary>Where shrinking a value costs as much as paying the cap.</summary>
    public double Cut { get; } = cap >= threshold / 2 ? cap + threshold / 2 : Math.Sqrt(2 * threshold * cap);

    /// <summary>The largest magnitude that is mapped to zero.</summary>
    public double DeadZone => Math.Min(Threshold, Cut);

    /// <summary>The map that drops what is rounding error in a matrix of that norm, and keeps the rest as it is.</summary>
    public static CappedShrinkage Rounding(double norm) => new(1e-12 * norm, 0.5e-12 * norm);

    public double Apply(double magnitude) => magnitude < Cut ? Math.Max(magnitude - Threshold, 0) : magnitude;
}
