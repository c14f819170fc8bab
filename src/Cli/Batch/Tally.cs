namespace HpcDc.Cli;

/// <summary>How many jobs ended in each way. Any thread may add to it.</summary>
internal sealed class Tally
{
    private long converged, limited, failed, skipped;

    public long Jobs => Volatile.Read(ref converged) + Volatile.Read(ref limited) + Failed;

    public long Failed => Volatile.Read(ref failed);

    public ExitCode ExitCode => failed > 0 ? ExitCode.Failed : limited > 0 ? ExitCode.Limit : ExitCode.Converged;

    /// <summary>Counts a job, and returns how many have now ended as it did.</summary>
    public long Add(ExitCode ending, bool wasSkipped = false)
    {
        if (wasSkipped)
            Interlocked.Increment(ref skipped);
        return Interlocked.Increment(
            ref ending == ExitCode.Converged ? ref converged : ref ending == ExitCode.Limit ? ref limited : ref failed);
    }

    /// <param name="ranHere">Whether this process ran the jobs, and so knows which it skipped.</param>
    public Fields Describe(bool ranHere = true) => new()
    {
        { "jobs", Jobs }, { "converged", converged }, { "atLimit", limited }, { "failed", failed },
        { "skipped", ranHere ? skipped : null },
    };
}
