namespace HpcDc.Solvers;

/// <summary>
/// Extrapolates a run of iterates to the combination whose differences best cancel.
/// Bertrand and Massias, "Anderson acceleration of coordinate descent".
/// </summary>
internal sealed class Anderson(int capacity)
{
    private const int Depth = 5;

    private readonly AlignedBuffer history = AlignedBuffer.Uninitialized((Depth + 1L) * capacity);
    private int recorded;

    public void Restart(ReadOnlySpan<double> z)
    {
        z.CopyTo(history);
        recorded = 1;
    }

    /// <summary>Adds an iterate. True means that the run is complete, and must be restarted.</summary>
    public bool Record(ReadOnlySpan<double> z)
    {
        z.CopyTo(history.Slice(recorded++ * z.Length, z.Length));
        return recorded > Depth;
    }

    /// <summary>Writes the extrapolation of a complete run, which may not be finite.</summary>
    public void Extrapolate(Span<double> result)
    {
        var iterates = new MatrixSpan(history, result.Length, Depth + 1, MatrixLayout.ColumnMajor);
        Span<double> system = stackalloc double[Depth * Depth], weights = stackalloc double[Depth];
        for (int a = 0; a < Depth; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                system[a * Depth + b] = system[b * Depth + a] =
                    Vectors.DotOfDifferences(iterates.Line(a + 1), iterates.Line(a), iterates.Line(b + 1), iterates.Line(b));
            }
            system[a * Depth + a] *= 1 + 1e-10;
        }
        SolveForOnes(system, weights);

        // As offsets from the last iterate, so that large weights of opposite sign do not amplify its rounding.
        double total = Vectors.Sum(weights);
        ReadOnlySpan<double> last = iterates.Line(Depth);
        last.CopyTo(result);
        for (int a = 0; a < Depth - 1; a++)
        {
            Vectors.AddScaled(-1, last, iterates.Line(a + 1));
            Vectors.AddScaled(weights[a] / total, iterates.Line(a + 1), result);
        }
    }

    // Gauss-Jordan; a positive definite matrix needs no pivoting.
    private static void SolveForOnes(Span<double> system, Span<double> solution)
    {
        solution.Fill(1);
        for (int pivot = 0; pivot < Depth; pivot++)
        {
            for (int row = 0; row < Depth; row++)
            {
                double ratio = row == pivot ? 0 : system[row * Depth + pivot] / system[pivot * Depth + pivot];
                for (int column = pivot; column < Depth; column++)
                    system[row * Depth + column] -= ratio * system[pivot * Depth + column];
                solution[row] -= ratio * solution[pivot];
            }
        }
        for (int row = 0; row < Depth; row++)
            solution[row] /= system[row * Depth + row];
    }
}
