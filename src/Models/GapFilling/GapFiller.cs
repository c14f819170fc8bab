namespace HpcDc.Models;

/// <summary>Fills the gaps of an evenly sampled series, of any length and in any units.</summary>
/// <remarks>
/// It fits a sparse DCT spectrum to the observed samples under the l1-l2 penalty, and adds what that fit misses at the edges
/// of each gap, interpolated linearly. Samples hidden in the pattern of the real gaps decide the strength of the penalty, whether
/// a Wiener step improves the fill, and how far to trust the spectrum over a straight line. They also estimate the error.
/// Any number of threads may call it.
/// </remarks>
public sealed class GapFiller : IDisposable
{
    private readonly WorkspacePool<GapWorkspace> pool;

    /// <param name="length">The number of samples in a series, the missing ones included.</param>
    /// <param name="options">The strength, the solver and the provider. A series uses one thread.</param>
    public GapFiller(int length, GapFillerOptions? options = null)
    {
        Length = Check.Positive(length);
        pool = new(this, threads: 1, _ => new(length, options ?? new()));
    }

    /// <summary>The number of samples in a series.</summary>
    public int Length { get; }

    /// <summary>The solver in use, such as "pdcae".</summary>
    public string SolverName => pool.First.SolverName;

    /// <summary>Fills one series, and allocates nothing.</summary>
    /// <param name="series">The samples, with NaN where they are missing.</param>
    /// <param name="filled">Receives the whole series. It may be <paramref name="series"/> itself.</param>
    /// <param name="options">The time limit is for the whole call; the rest are for the final solve.</param>
    /// <param name="cancellationToken">Ends the call within an iteration.</param>
    /// <exception cref="ArgumentException">A sample is infinite, or all are missing.</exception>
    public GapFillResult Fill(
        ReadOnlySpan<double> series, Span<double> filled, SolveOptions options = default,
        CancellationToken cancellationToken = default) =>
        Refine(series, start: [], filled, options, cancellationToken);

    /// <summary>Fills one series, starting the final solve from an earlier answer.</summary>
    /// <param name="series">The samples, with NaN where they are missing.</param>
    /// <param name="start">A whole series near the answer, or empty for none.</param>
    /// <param name="filled">Receives the whole series. It may be either of the others.</param>
    /// <param name="options">The time limit is for the whole call; the rest are for the final solve.</param>
    /// <param name="cancellationToken">Ends the call within an iteration.</param>
    public GapFillResult Refine(
        ReadOnlySpan<double> series, ReadOnlySpan<double> start, Span<double> filled, SolveOptions options = default,
        CancellationToken cancellationToken = default)
    {
        Check.Length(series, Length);
        Check.Destination(filled, series);
        Check.Length(start, start.IsEmpty ? 0 : Length);
        Check.Finite(start);
        int missing = 0;
        for (int i = 0; i < series.Length; i++)
        {
            if (double.IsInfinity(series[i]))
                Check.Fail(nameof(series), $"series[{i}] is {series[i]}; a sample must be finite, or NaN if it is missing.");
            missing += double.IsNaN(series[i]) ? 1 : 0;
        }
        if (missing == Length)
            Check.Fail(nameof(series), $"Every sample is missing, so there is nothing to fill the gaps from.");

        using var lease = pool.Rent();
        return lease.Workspace.Fill(series, missing, start, filled, options, cancellationToken);
    }

    /// <summary>
    /// Makes workspaces for that many concurrent calls and runs each once, so that no later call pays for compiling or memory.
    /// </summary>
    public void WarmUp(int concurrency = 1)
    {
        double[] wave = [.. Enumerable.Range(0, Length).Select(i => i % 7 == 3 ? double.NaN : Math.Sin(0.1 * i))];
        pool.WarmUp(
            concurrency, workspace => workspace.Fill(wave, wave.Count(double.IsNaN), [], new double[Length], default, default));
    }

    /// <summary>Refuses further calls. Those that are running finish.</summary>
    public void Dispose() => pool.Dispose();
}
