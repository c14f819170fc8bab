namespace HpcDc.Models;

/// <summary>The lowest eigenpair of a symmetric matrix, by the Lanczos method from a pseudo-random vector. It is immutable.</summary>
internal sealed class Spectrum
{
    // An eigenvalue below the one found could hide only if the start had about this small a share of its eigenvector.
    private const double Accuracy = 1e-10, Rounding = 1e-15;

    private const long ValuesInBasis = 1 << 27;

    private readonly double[] eigenvector = [];

    public Spectrum(SymmetricOperator matrix, LanczosBasis basis)
    {
        double[] ritz = new double[basis.Capacity];
        double error;
        bool accurate;
        basis.Restart(LanczosBasis.Probe(matrix.Rows));
        do
        {
            // Finding the Ritz pair costs about as much as a step, so it waits for a few.
            for (int steps = 1 + basis.Count / 32; steps > 0 && !basis.IsComplete; steps--)
            {
                matrix.Apply(basis.Next, basis.Image);
                basis.Extend();
            }
            (Lowest, error) = basis.LowestRitzPair(ritz);
            accurate = error <= Accuracy * Math.Abs(Lowest) + Rounding * basis.Size;
        }
        while (!accurate && !basis.IsComplete);

        (Size, LowerBound) = (basis.Size, Lowest - error);
        if (accurate && Lowest < -Rounding * Size)
        {
            basis.Combine(ritz, eigenvector = new double[matrix.Rows]);
            Vectors.Scale(1 / Vectors.Norm(eigenvector), eigenvector, eigenvector);
        }
    }

    public double Lowest { get; }

    /// <summary>The lowest eigenvalue less the residual of its eigenvector.</summary>
    public double LowerBound { get; }

    /// <summary>The least ν ≥ 0 that makes A + νI positive semidefinite.</summary>
    public double Shift => Math.Max(0, -Lowest);

    /// <summary>About ‖A‖.</summary>
    public double Size { get; }

    /// <summary>The eigenvector, if the eigenvalue is negative and the basis had room to resolve it; otherwise empty.</summary>
    public ReadOnlySpan<double> Eigenvector => eigenvector;

    /// <summary>The Lanczos vectors that fit in a gigabyte, which up to order 11585 is all of them.</summary>
    public static int Capacity(int order) => (int)Math.Max(ValuesInBasis / order, 8);
}
