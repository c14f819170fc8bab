using System.Runtime.CompilerServices;

namespace HpcDc.Models;

/// <summary>
/// The symmetric part of a square matrix. Of a dense one that is symmetric already, a product reads only one triangle.
/// </summary>
/// <param name="matrix">The matrix.</param>
/// <param name="averages">Whether it is sparse and not symmetric, so that a product is the mean of Ax and Aᵀx.</param>
/// <param name="team">The threads to use.</param>
internal sealed class SymmetricOperator(Matrix matrix, bool averages, WorkerTeam team) : LinearOperator(matrix.Rows, matrix.Rows)
{
    private const int Strip = 8;

    private readonly MatrixOperator? sparse = matrix is DenseMatrix ? null : new(matrix, team);
    private readonly AlignedBuffer sums = AlignedBuffer.Uninitialized((long)team.Threads * AlignedBuffer.RoundUp(matrix.Rows));

    /// <summary>
    /// Whether A and Aᵀ agree to rounding on a pseudo-random vector, which is far quicker than comparing entries.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// An entry is not finite, or the entries are too large or too small to square.
    /// </exception>
    public static bool IsSymmetric(Matrix matrix)
    {
        double[] probe = Probe.Vector(matrix.Rows), image = new double[matrix.Rows], mirrored = new double[matrix.Rows];
        matrix.Multiply(probe, image);
        matrix.MultiplyTransposed(probe, mirrored);
        if (Vectors.SumOfMagnitudes(image) is not (0 or (> 1e-70 and < 1e70)))
        {
            Check.Finite(matrix);
            Check.Fail(
                nameof(matrix), $"The matrix's entries must be between about 1e-70 and 1e70 in size. Rescale the problem.");
        }
        return Vectors.Distance(image, mirrored) <= 1e-15 * Math.Sqrt(matrix.Rows) * Vectors.Norm(image);
    }

    public static DenseMatrix SymmetricPart(DenseMatrix matrix)
    {
        double[] mean = matrix.ToArray(matrix.IsRowMajor ? MatrixLayout.ColumnMajor : MatrixLayout.RowMajor);
        for (int i = 0; i < matrix.Rows; i++)
        {
            Span<double> line = mean.AsSpan(i * matrix.Rows, matrix.Rows);
            Vectors.Combine(0.5, line, 0.5, matrix.Line(i), line);
        }
        return DenseMatrix.RowMajor(mean, matrix.Rows, matrix.Rows);
    }

    public override void Apply(ReadOnlySpan<double> x, Span<double> result)
    {
        if (sparse is not null)
        {
            sparse.Apply(x, result);
            if (averages)
            {
                sparse.ApplyAdjoint(x, Sum(0));
                Vectors.Combine(0.5, result, 0.5, Sum(0), result);
            }
            return;
        }

        int parts = team.PartsFor(matrix.StoredCount / 2);
        team.Run(new Product(this, x), parts);
        Sum(0).CopyTo(result);
        for (int part = 1; part < parts; part++)
            Vectors.AddScaled(1, Sum(part), result);
    }

    public override void ApplyAdjoint(ReadOnlySpan<double> y, Span<double> result) => Apply(y, result);

    private Span<double> Sum(int part) => sums.Slice(part * AlignedBuffer.RoundUp(Rows), Rows);

    // A strip of rows, up to the diagonal, also stands for the strip of columns above it. Threads take strips in turn.
    [MethodImpl(Simd.Hot)]
    private void AddStrips(ReadOnlySpan<double> x, int part, int parts)
    {
        ReadOnlyMatrixSpan stored = ((DenseMatrix)matrix).Span, rows = stored.IsRowMajor ? stored : stored.Transposed;
        Span<double> sum = Sum(part), dots = [0, 0, 0, 0, 0, 0, 0, 0];
        sum.Clear();
        for (int first = part * Strip; first < Rows; first += parts * Strip)
        {
            int count = Math.Min(Strip, Rows - first);
            ReadOnlySpan<double> weights = x.Slice(first, count);
            DenseKernels.DotLines(rows.Block(first, first, count, count), weights, sum.Slice(first, count));
            if (first == 0)
                continue;
            ReadOnlyMatrixSpan strip = rows.Block(first, 0, count, first);
            DenseKernels.AddAndDotLines(strip, weights, sum[..first], x[..first], dots[..count]);
            Vectors.AddScaled(1, dots[..count], sum.Slice(first, count));
        }
    }

    private readonly ref struct Product(SymmetricOperator owner, ReadOnlySpan<double> x) : ITeamJob
    {
        private readonly ReadOnlySpan<double> x = x;

        public void Run(int part, int parts) => owner.AddStrips(x, part, parts);
    }
}
