namespace HpcDc.Native;

/// <summary>A provider's matrix product on one thread. The arguments are checked and not empty, and c is column-major.</summary>
internal abstract class ProductKernel
{
    /// <summary>c = alpha·ab + beta·c. With <paramref name="lowerOnly"/>, entries above the diagonal are left alone.</summary>
    public abstract void Multiply(
        double alpha, ReadOnlyMatrixSpan a, ReadOnlyMatrixSpan b, double beta, MatrixSpan c, bool lowerOnly);
}
