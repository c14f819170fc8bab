namespace HpcDc.Native;

/// <summary>Products by dgemm. A triangle is cut into rectangles, since not every build of MKL exports dsyrk.</summary>
internal sealed unsafe class BlasProduct(Lapack lapack) : ProductKernel
{
    private const int LeafWidth = 48;

    private readonly AlignedBuffer leaf = Shapes.Workspace(LeafWidth, LeafWidth);

    public override void Multiply(double alpha, ReadOnlyMatrixSpan a, ReadOnlyMatrixSpan b, double beta, MatrixSpan c, bool lowerOnly)
    {
        using Lapack.Scope scope = lapack.OneThread();
        if (lowerOnly)
            Trapezoid(alpha, a, b, beta, c);
        else
            Rectangle(alpha, a, b, beta, c);
    }

    private void Trapezoid(double alpha, ReadOnlyMatrixSpan a, ReadOnlyMatrixSpan b, double beta, MatrixSpan c)
    {
        (int n, int depth, int below) = (c.Columns, a.Columns, c.Rows - c.Columns);
        if (below > 0)
            Rectangle(alpha, a.Block(n, 0, below, depth), b, beta, c.Block(n, 0, below, n));
        if (n > LeafWidth)
        {
            int left = AlignedBuffer.RoundUp(n / 2), right = n - left;
            Trapezoid(alpha, a.Block(0, 0, n, depth), b.Block(0, 0, depth, left), beta, c.Block(0, 0, n, left));
            Trapezoid(alpha, a.Block(left, 0, right, depth), b.Block(0, left, depth, right), beta, c.Block(left, left, right, right));
            return;
        }

        MatrixSpan square = leaf.AsMatrix(n, n);
        Rectangle(alpha, a.Block(0, 0, n, depth), b, 0, square);
        for (int j = 0; j < n; j++)
        {
            Span<double> product = square.Line(j)[j..], column = c.Line(j)[j..n];
            if (beta == 0)
                product.CopyTo(column);
            else
                Vectors.Combine(1, product, beta, column, column);
        }
    }

    private void Rectangle(double alpha, ReadOnlyMatrixSpan a, ReadOnlyMatrixSpan b, double beta, MatrixSpan c)
    {
        byte transposeA = (byte)(a.IsRowMajor ? 'T' : 'N'), transposeB = (byte)(b.IsRowMajor ? 'T' : 'N');
        int m = c.Rows, n = c.Columns, k = a.Columns;
        int lda = Lapack.LeadingDimension(a), ldb = Lapack.LeadingDimension(b), ldc = Lapack.LeadingDimension(c);
        fixed (double* pa = &a.Origin, pb = &b.Origin, pc = &c.Origin)
            lapack.Dgemm(&transposeA, &transposeB, &m, &n, &k, &alpha, pa, &lda, pb, &ldb, &beta, pc, &ldc, 1, 1);
    }
}
