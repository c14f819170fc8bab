using System.Runtime.CompilerServices;

namespace HpcDc.Native;

/// <summary>The implicit QR iteration of Golub and Reinsch, "Singular value decomposition and least squares solutions".</summary>
internal sealed class BidiagonalSvd(int maxOrder)
{
    private const int MaxSweepsPerValue = 60;
    private const double Epsilon = 1.1102230246251565e-16;

    private readonly int[] origins = new int[maxOrder];
    private readonly bool[] negative = new bool[maxOrder];

    /// <summary>The bases in which the matrix is bidiagonal. The caller loads them.</summary>
    public RotatedBasis Left { get; } = new(maxOrder);

    /// <inheritdoc cref="Left"/>
    public RotatedBasis Right { get; } = new(maxOrder);

    /// <summary>Turns the diagonal d into the singular values, largest first, given the entries e above it.</summary>
    [MethodImpl(Simd.Hot)]
    public void Run(Span<double> d, Span<double> e, MatrixSpan u, MatrixSpan v)
    {
        Diagonalize(d, e);
        for (int i = 0; i < d.Length; i++)
            (negative[i], d[i]) = (d[i] < 0, -Math.Abs(d[i]));
        RotatedBasis.SortAscending(d, origins);
        Left.Store(origins, u);
        Right.Store(origins, v);
        for (int i = 0; i < d.Length; i++)
        {
            d[i] = -d[i];
            if (negative[origins[i]])
                Vectors.Scale(-1, v.Line(i), v.Line(i));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Diagonalize(Span<double> d, Span<double> e)
    {
        double negligible = 0;
        for (int i = 0; i < d.Length; i++)
            negligible = Math.Max(negligible, Epsilon * (Math.Abs(d[i]) + (i > 0 ? Math.Abs(e[i - 1]) : 0)));

        long sweepsLeft = (long)MaxSweepsPerValue * d.Length;
        for (int last = d.Length - 1; last > 0;)
        {
            int first = last;
            while (first > 0 && Math.Abs(e[first - 1]) > negligible)
            {
                if (Math.Abs(d[first - 1]) <= negligible)
                    ClearRow(d, e, first - 1, last);
                else
                    first--;
            }
            if (first > 0)
                e[first - 1] = 0;
            if (first == last)
                last--;
            else if (sweepsLeft-- > 0)
                Sweep(d, e, first, last);
            else
                throw new ArithmeticException("The singular value iteration did not converge.");
        }
    }

    /// <summary>A zero on the diagonal would stop a sweep. Rotating the rest of its row away splits the matrix there.</summary>
    private void ClearRow(Span<double> d, Span<double> e, int row, int last)
    {
        double bulge = e[row];
        d[row] = e[row] = 0;
        for (int k = row + 1; k <= last; k++)
        {
            (double cos, double sin, d[k]) = RotatedBasis.Givens(d[k], bulge);
            Left.Rotate(k, row, cos, sin);
            if (k < last)
                (bulge, e[k]) = (-sin * e[k], cos * e[k]);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Sweep(Span<double> d, Span<double> e, int first, int last)
    {
        // Wilkinson's shift, from the last two rows and columns of BᵀB.
        double above = last - 1 > first ? e[last - 2] : 0, coupling = d[last - 1] * e[last - 1];
        double corner = d[last] * d[last] + e[last - 1] * e[last - 1];
        double half = (d[last - 1] * d[last - 1] + above * above - corner) / 2;
        double shift = corner - coupling * coupling / (half + Math.CopySign(Math.Sqrt(half * half + coupling * coupling), half));

        double x = d[first] * d[first] - shift, bulge = d[first] * e[first];
        for (int k = first; k < last; k++)
        {
            (double cos, double sin, double length) = RotatedBasis.Givens(x, bulge);
            Right.Rotate(k, k + 1, cos, sin);
            if (k > first)
                e[k - 1] = length;
            double beside = cos * e[k] - sin * d[k], below = cos * d[k + 1];

            (cos, sin, d[k]) = RotatedBasis.Givens(cos * d[k] + sin * e[k], sin * d[k + 1]);
            Left.Rotate(k, k + 1, cos, sin);
            x = e[k] = cos * beside + sin * below;
            d[k + 1] = cos * below - sin * beside;
            if (k + 1 < last)
                (bulge, e[k + 1]) = (sin * e[k + 1], cos * e[k + 1]);
        }
    }
}
