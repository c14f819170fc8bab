namespace HpcDc.Models;

/// <summary>
/// The Lanczos process for a symmetric A: an orthonormal basis Q of a Krylov space, and the tridiagonal T = QᵀAQ. The caller does the
/// multiplying. Each new vector is orthogonalised against all the others, so the process is exact by the time it fills the space.
/// </summary>
internal sealed class LanczosBasis
{
    private const double Rounding = 2e-16;

    private readonly int length;
    private readonly AlignedBuffer vectors, image;
    private readonly double[] diagonal, beside, pivots, overlaps;
    private int locked;

    /// <param name="length">The order of A.</param>
    /// <param name="capacity">The most steps. Memory is touched only as they are taken.</param>
    public LanczosBasis(int length, int capacity)
    {
        (this.length, Capacity) = (length, Math.Min(length, capacity));
        vectors = AlignedBuffer.Uninitialized((Capacity + 2L) * AlignedBuffer.RoundUp(length));
        image = AlignedBuffer.Uninitialized(length);
        (diagonal, beside, pivots, overlaps) =
            (new double[Capacity], new double[Capacity], new double[Capacity], new double[Capacity + 1]);
    }

    public int Capacity { get; }

    /// <summary>The order of T.</summary>
    public int Count { get; private set; }

    /// <summary>Whether the space can grow no more, because it is invariant or the basis is full.</summary>
    public bool IsComplete { get; private set; }

    /// <summary>The largest row sum of T, which is within a factor of three of its norm.</summary>
    public double Size { get; private set; }

    /// <summary>The norm of what A takes out of the space: ‖AQh − QTh‖ is this times the last entry of h.</summary>
    public double Leak => Count == 0 ? 0 : beside[Count - 1];

    /// <summary>The vector to multiply next.</summary>
    public ReadOnlySpan<double> Next => Lines.Line(locked + Count);

    /// <summary>Where its product goes before <see cref="Extend"/>.</summary>
    public Span<double> Image => image;

    private MatrixSpan Lines => new(vectors, Capacity + 2, length, MatrixLayout.RowMajor, AlignedBuffer.RoundUp(length));

    /// <summary>The same numbers every time, with no special relation to any matrix.</summary>
    public static double[] Probe(int length)
    {
        var random = new Random(Seed: 20220811);
        double[] probe = new double[length];
        foreach (ref double value in probe.AsSpan())
            value = random.NextDouble() - 0.5;
        return probe;
    }

    /// <summary>
    /// Begins a space orthogonal to <paramref name="eigenvector"/>, if there is one, and returns the norm of the start in it.
    /// </summary>
    public double Restart(ReadOnlySpan<double> start, ReadOnlySpan<double> eigenvector = default)
    {
        (locked, Count, Size) = (eigenvector.IsEmpty ? 0 : 1, 0, 0);
        eigenvector.CopyTo(Lines.Line(0));
        start.CopyTo(image);
        return Append(negligible: Rounding * Vectors.Norm(start));
    }

    /// <summary>Takes in the product, and adds a row and a column to T.</summary>
    public void Extend()
    {
        double before = Leak, entry = diagonal[Count] = Vectors.Dot(Next, image);
        Vectors.AddScaled(-entry, Next, image);
        if (Count > 0)
            Vectors.AddScaled(-before, Lines.Line(locked + Count - 1), image);
        Count++;
        beside[Count - 1] = Append(negligible: Rounding * Math.Max(Size, Math.Abs(entry)));
        Size = Math.Max(Size, before + Math.Abs(entry) + Leak);
    }

    /// <summary>result = Qh.</summary>
    public void Combine(ReadOnlySpan<double> h, Span<double> result)
    {
        result.Clear();
        DenseKernels.AddLines(Lines.Lines(locked, Count), h[..Count], result);
    }

    /// <summary>Factors T + shift·I for <see cref="Solve"/>, and says whether it is positive definite.</summary>
    public bool Factor(double shift)
    {
        for (int i = 0; i < Count; i++)
        {
            pivots[i] = diagonal[i] + shift - (i == 0 ? 0 : beside[i - 1] * (beside[i - 1] / pivots[i - 1]));
            if (!(pivots[i] > 0))
                return false;
        }
        return true;
    }

    /// <summary>Replaces h by (T + shift·I)⁻¹h.</summary>
    public void Solve(Span<double> h)
    {
        for (int i = 1; i < Count; i++)
            h[i] -= beside[i - 1] / pivots[i - 1] * h[i - 1];
        for (int i = Count - 1; i >= 0; i--)
            h[i] = (h[i] - (i == Count - 1 ? 0 : beside[i] * h[i + 1])) / pivots[i];
    }

    /// <summary>
    /// Writes T's lowest unit eigenvector h, and returns its eigenvalue and the residual of Qh as an eigenvector of A.
    /// </summary>
    public (double Value, double Residual) LowestRitzPair(Span<double> h)
    {
        h = h[..Count];
        h.Clear();
        h[0] = 1;
        if (Count == 1)
            return (diagonal[0], Leak);

        // Bisection, since a shift is below every eigenvalue exactly when the pivots are positive; then inverse iteration.
        (double below, double above) = (-2 * Size, diagonal[0]);
        for (int halving = 0; halving < 56; halving++)
        {
            double middle = (below + above) / 2;
            (below, above) = Factor(-middle) ? (middle, above) : (below, middle);
        }
        Factor(Rounding * Size - below);
        for (int step = 0; step < 3; step++)
        {
            Vectors.Scale(Rounding * Size, h, h);
            Solve(h);
            Vectors.Scale(1 / Vectors.Norm(h), h, h);
        }
        return (above, Leak * Math.Abs(h[^1]));
    }

    // A round that removes most of the vector leaves its own rounding errors behind, so it is repeated.
    private double Append(double negligible)
    {
        int known = locked + Count;
        Span<double> dots = overlaps.AsSpan(0, known);
        double norm = Vectors.Norm(image);
        for (int round = 0; round < 3 && known > 0; round++)
        {
            DenseKernels.DotLines(Lines.Lines(0, known), image, dots);
            Vectors.Scale(-1, dots, dots);
            DenseKernels.AddLines(Lines.Lines(0, known), dots, image);
            (double before, norm) = (norm, Vectors.Norm(image));
            if (norm > before / 2)
                break;
        }

        bool invariant = norm <= negligible || known == length;
        IsComplete = invariant || Count == Capacity || !double.IsFinite(norm);
        if (invariant)
            return 0;
        Vectors.Scale(1 / norm, image, Lines.Line(known));
        return norm;
    }
}
