namespace HpcDc.Spans;

/// <summary>A sum Σ φᵢ(uᵢ) with one term for each row of a matrix, where u = Ax.</summary>
public interface IRowFunction
{
    /// <summary>
    /// Writes φᵢ′(uᵢ) for a run of rows and returns the run's share of the sum. Threads may call it at once on different runs.
    /// </summary>
    /// <param name="firstRow">The row to which the first entry of both spans belongs.</param>
    /// <param name="predictions">uᵢ for the run.</param>
    /// <param name="slopes">Receives the derivatives. It never overlaps <paramref name="predictions"/>.</param>
    double Slopes(int firstRow, ReadOnlySpan<double> predictions, Span<double> slopes);
}
