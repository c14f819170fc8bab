using System.Runtime.CompilerServices;

namespace HpcDc.Native;

/// <summary>QR, then the SVD of the triangle by way of a bidiagonal: Chan, "An improved algorithm for computing the SVD".</summary>
internal sealed class ManagedSvd : ThinSvd
{
    private readonly MatrixMultiplier multiplier;
    private readonly ManagedQr qr;
    private readonly Reflectors reflectors;
    private readonly BidiagonalSvd iteration;
    private readonly AlignedBuffer transposed, leftVectors, rightVectors, square, product;
    private readonly double[] upper, leftTau, rightTau;

    public ManagedSvd(int maxRows, int maxColumns, MatrixMultiplier multiplier) : base(maxRows, maxColumns)
    {
        int order = Math.Min(maxRows, maxColumns);
        this.multiplier = multiplier;
        qr = new(Math.Max(maxRows, maxColumns), order, multiplier);
        reflectors = new(order, multiplier);
        iteration = new(order);
        transposed = Shapes.Workspace(maxColumns, order);
        (leftVectors, rightVectors, square) = (Shapes.Workspace(order, order), Shapes.Workspace(order, order), Shapes.Workspace(order, order));
        product = AlignedBuffer.Uninitialized(order);
        (upper, leftTau, rightTau) = (new double[order], new double[order], new double[order]);
    }

    protected override void DecomposeCore(MatrixSpan a, MatrixSpan u, Span<double> values, MatrixSpan vt)
    {
        if (a.Rows >= a.Columns)
        {
            DecomposeTall(a, u, values, vt.Transposed);
            return;
        }
        MatrixSpan tall = transposed.AsMatrix(a.Columns, a.Rows);
        a.Transposed.CopyTo(tall);
        DecomposeTall(tall, vt.Transposed, values, u);
    }

    private void DecomposeTall(MatrixSpan a, MatrixSpan u, Span<double> values, MatrixSpan v)
    {
        int n = a.Columns;
        MatrixSpan left = leftVectors.AsMatrix(n, n), right = rightVectors.AsMatrix(n - 1, n - 1), basis = square.AsMatrix(n, n);
        qr.Orthonormalize(a, left);
        int exponent = Reflectors.Normalize(left);
        Bidiagonalize(left, right, values);
        reflectors.Accumulate(left, leftTau, basis);
        iteration.Left.Load(basis);
        reflectors.Accumulate(right, rightTau, basis);
        iteration.Right.Load(basis);

        iteration.Run(values, upper, left, basis);
        Reflectors.Rescale(values, exponent);
        basis.CopyTo(v);
        multiplier.Gemm(1, a, left, 0, u);
    }

    /// <summary>Leaves the reflections from the left in a, and those from the right in <paramref name="right"/>.</summary>
    [MethodImpl(Simd.Hot)]
    private void Bidiagonalize(MatrixSpan a, MatrixSpan right, Span<double> diagonal)
    {
        int n = a.Rows;
        for (int j = 0; j < n; j++)
        {
            Span<double> column = a.Line(j);
            column[..j].Clear();
            diagonal[j] = Reflectors.Generate(column[j..], out leftTau[j]);
            int rest = n - j - 1;
            if (rest == 0)
                break;
            Reflectors.Reflect(column[j..], leftTau[j], a.Block(j, j + 1, rest + 1, rest));

            right.Line(j)[..j].Clear();
            Span<double> row = right.Line(j)[j..], image = product.Slice(0, rest);
            for (int k = 0; k < rest; k++)
                row[k] = a.Line(j + 1 + k)[j];
            upper[j] = Reflectors.Generate(row, out rightTau[j]);
            MatrixSpan trailing = a.Block(j + 1, j + 1, rest, rest);
            image.Clear();
            DenseKernels.AddLines(trailing, row, image);
            for (int k = 0; k < rest; k++)
                Vectors.AddScaled(-rightTau[j] * row[k], image, trailing.Line(k));
        }
    }
}
