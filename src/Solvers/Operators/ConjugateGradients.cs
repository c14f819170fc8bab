namespace HpcDc.Solvers;

/// <summary>Solves (AᵀA + shift·I)x = b by products alone, one pass over a dense A for each step.</summary>
internal sealed class ConjugateGradients(LinearOperator matrix)
{
    private const int MaxSteps = 1000;

    private readonly LinearLoss halfSquare = new(matrix, RowLoss.Squared(matrix.Rows));
    private readonly AlignedBuffer residual = AlignedBuffer.Uninitialized(matrix.Columns);
    private readonly AlignedBuffer direction = AlignedBuffer.Uninitialized(matrix.Columns);
    private readonly AlignedBuffer product = AlignedBuffer.Uninitialized(matrix.Columns);

    /// <summary>Replaces b by x.</summary>
    public void Solve(double shift, Span<double> b)
    {
        b.CopyTo(residual);
        b.CopyTo(direction);
        b.Clear();
        double squared = Vectors.SquaredNorm(residual), goal = 1e-26 * squared;
        for (int step = 0; step < MaxSteps && squared > goal; step++)
        {
            halfSquare.Gradient(direction, product);
            Vectors.AddScaled(shift, direction, product);
            double length = squared / Vectors.Dot(direction, product), before = squared;
            Vectors.AddScaled(length, direction, b);
            Vectors.AddScaled(-length, product, residual);
            squared = Vectors.SquaredNorm(residual);
            Vectors.Combine(1, residual, squared / before, direction, direction);
        }
    }
}
