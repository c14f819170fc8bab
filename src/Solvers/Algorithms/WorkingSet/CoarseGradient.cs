using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>
/// Bounds the gradient of every column from a 16-bit copy of a dense design. The bound errs towards violation, so a column
/// that it clears is proven stationary, and any other joins the working set, where its gradient is exact.
/// </summary>
internal sealed class CoarseGradient
{
    // A looser bound than this share of the threshold would admit too many columns in vain.
    private const double LargestShare = 0.15;

    private readonly DesignMatrix design;
    private readonly SeparablePenalty penalty;
    private readonly CoarseMatrix matrix;
    private readonly double typicalNorm;

    public CoarseGradient(DesignMatrix design, SeparablePenalty penalty)
    {
        (this.design, this.penalty) = (design, penalty);
        double[] factors = new double[design.Features];
        for (int j = 0; j < factors.Length; j++)
            factors[j] = design.Norms[j] > 0 ? design.InverseScales[j] / design.Norms[j] : 0;
        matrix = new((DenseMatrix)design.Matrix, design.Centers, factors);
        typicalNorm = Vectors.Norm(design.Norms[..design.Features]) / Math.Sqrt(design.Features);
    }

    /// <summary>Whether a pass over the design is costly enough, beside the work on a working set, to be worth a copy.</summary>
    public static bool Suits(DesignMatrix design) => design.Matrix is DenseMatrix { StoredCount: >= 1 << 18, Columns: >= 1000 };

    /// <summary>Writes the bounds, unless they would be too loose.</summary>
    /// <param name="slopes">The derivative of the loss in each row.</param>
    /// <param name="size">Their norm, in the weights that make it a bound on a unit column's gradient.</param>
    /// <param name="team">The threads to use.</param>
    /// <param name="gradient">Receives, for each feature, a gradient at least as far from stationary as the true one.</param>
    [MethodImpl(Simd.Hot)]
    public bool TryBound(ReadOnlySpan<double> slopes, double size, WorkerTeam team, Span<double> gradient)
    {
        double error = matrix.RelativeError * size;
        if (!(error * typicalNorm <= LargestShare * penalty.Slope(0, penalty.Lambda)))
            return false;
        Span<double> features = gradient[..design.Features];
        matrix.MultiplyTransposed(slopes, features, team);
        ReadOnlySpan<double> norms = design.Norms;
        bool nonnegative = penalty.Description.Nonnegative;
        for (int j = 0; j < features.Length; j++)
            features[j] = norms[j] * (features[j] + (nonnegative ? -error : Math.CopySign(error, features[j])));
        return Vectors.IndexOfNonFinite(features) < 0;
    }
}
