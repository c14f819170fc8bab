using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace HpcDc.Native;

/// <summary>
/// Householder reflections H = I − τvvᵀ. A sequence of them is a column-major matrix whose column j is v, with zeros
/// above row j and a one in it. They are applied in blocks, as in Schreiber and Van Loan, "A storage-efficient WY
/// representation for products of Householder transformations".
/// </summary>
internal sealed class Reflectors(int maxColumns, MatrixMultiplier multiplier)
{
    public const int MaxBlock = 32;

    // Of a matrix that Normalize has seen, a column with a smaller squared norm is zero to far below rounding.
    private const double NegligibleSquare = 1e-250;

    private readonly AlignedBuffer triangle = WorkMatrix.Allocate(MaxBlock, MaxBlock);
    private readonly AlignedBuffer dots = WorkMatrix.Allocate(MaxBlock, maxColumns);
    private readonly AlignedBuffer weights = WorkMatrix.Allocate(MaxBlock, maxColumns);

    /// <summary>The number of reflections to take together on a matrix of this many columns.</summary>
    public static int BlockFor(int columns) => columns <= 64 ? 8 : columns <= 256 ? 16 : MaxBlock;

    /// <summary>If squares of the entries could overflow or vanish, divides by a power of two. Returns the exponent.</summary>
    [MethodImpl(Simd.Hot)]
    public static int Normalize(MatrixSpan a)
    {
        double squares = 0, largest = 0;
        for (int j = 0; j < a.LineCount; j++)
            squares += Vectors.SquaredNorm(a.Line(j));
        if (squares is > 1e-60 and < 1e60)
            return 0;

        for (int j = 0; j < a.LineCount; j++)
            largest = Math.Max(largest, Math.Abs(TensorPrimitives.MaxMagnitude<double>(a.Line(j))));
        int exponent = largest == 0 ? 0 : Math.ILogB(largest);
        for (int j = 0; j < a.LineCount; j++)
            Rescale(a.Line(j), -exponent);
        return exponent;
    }

    /// <summary>Multiplies by 2 to the power <paramref name="exponent"/>.</summary>
    public static void Rescale(Span<double> values, int exponent)
    {
        for (int i = 0; exponent != 0 && i < values.Length; i++)
            values[i] = Math.ScaleB(values[i], exponent);
    }

    /// <summary>Replaces x by the v of the reflection that takes x to a multiple of e₁, and returns that multiple.</summary>
    [MethodImpl(Simd.Hot)]
    public static double Generate(Span<double> x, out double tau)
    {
        double head = x[0], tailSquare = Vectors.SquaredNorm(x[1..]);
        x[0] = 1;
        if (tailSquare < NegligibleSquare)
        {
            tau = 0;
            return head;
        }
        double image = -Math.CopySign(Math.Sqrt(head * head + tailSquare), head);
        tau = (image - head) / image;
        Vectors.Scale(1 / (head - image), x[1..], x[1..]);
        return image;
    }

    /// <summary>c = Hc for one reflection.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Reflect(ReadOnlySpan<double> v, double tau, MatrixSpan c)
    {
        Span<double> dots = [0, 0, 0, 0];
        for (int first = 0; first < c.Columns; first += dots.Length)
        {
            int count = Math.Min(dots.Length, c.Columns - first);
            DenseKernels.DotLines(c.Lines(first, count), v, dots[..count]);
            for (int k = 0; k < count; k++)
                Vectors.AddScaled(-tau * dots[k], v, c.Line(first + k));
        }
    }

    /// <summary>Fills q with the leading columns of H₀H₁⋯. The rows of q above those of v belong to the identity.</summary>
    [MethodImpl(Simd.Hot)]
    public void Accumulate(ReadOnlyMatrixSpan v, ReadOnlySpan<double> tau, MatrixSpan q)
    {
        q.Clear();
        for (int j = 0; j < q.Columns; j++)
            q[j, j] = 1;

        int block = BlockFor(q.Columns), skipped = q.Rows - v.Rows;
        for (int first = (v.Columns + block - 1) / block * block - block; first >= 0; first -= block)
        {
            int count = Math.Min(block, v.Columns - first), corner = skipped + first;
            MatrixSpan rest = q.Block(corner, corner, q.Rows - corner, q.Columns - corner);
            Apply(v.Block(first, first, rest.Rows, count), tau.Slice(first, count), rest, transposed: false);
        }
    }

    /// <summary>c = H₀H₁⋯c for one block of reflections, or the same with the order reversed.</summary>
    [MethodImpl(Simd.Hot)]
    public void Apply(ReadOnlyMatrixSpan v, ReadOnlySpan<double> tau, MatrixSpan c, bool transposed)
    {
        if (c.Columns == 0)
            return;
        MatrixSpan t = Triangle(v, tau), projected = dots.AsMatrix(v.Columns, c.Columns);
        MatrixSpan mixed = weights.AsMatrix(v.Columns, c.Columns);
        multiplier.Gemm(1, v.Transposed, c, 0, projected);
        multiplier.Gemm(1, transposed ? t.Transposed : t, projected, 0, mixed);
        multiplier.Gemm(-1, v, mixed, 1, c);
    }

    /// <summary>The upper triangular T for which H₀H₁⋯ = I − VTVᵀ.</summary>
    [MethodImpl(Simd.Hot)]
    private MatrixSpan Triangle(ReadOnlyMatrixSpan v, ReadOnlySpan<double> tau)
    {
        MatrixSpan t = triangle.AsMatrix(v.Columns, v.Columns);
        multiplier.Gemm(1, v.Transposed, v, 0, t);
        for (int j = 0; j < v.Columns; j++)
        {
            Span<double> column = t.Line(j);
            for (int k = 0; k < j; k++)
            {
                ReadOnlySpan<double> earlier = t.Line(k);
                double weight = -tau[j] * column[k];
                column[k] = 0;
                for (int i = 0; i <= k; i++)
                    column[i] += weight * earlier[i];
            }
            column[j] = tau[j];
            column[(j + 1)..].Clear();
        }
        return t;
    }
}
