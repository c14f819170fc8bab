namespace HpcDc.Cli;

/// <summary>
/// The cores of a batch. A job waits until there is one for each of its threads; one that asks for more than all runs alone.
/// </summary>
internal sealed class CoreBudget(int cores) : IDisposable
{
    private readonly SemaphoreSlim free = new(cores);

    // One job gathers at a time, or two could each hold half of what they need.
    private readonly Lock gathering = new();

    public T Spend<T>(int threads, Func<T> work, CancellationToken interruption)
    {
        int held = 0;
        try
        {
            lock (gathering)
            {
                for (; held < Math.Min(threads, cores); held++)
                    free.Wait(interruption);
            }
            return work();
        }
        finally
        {
            if (held > 0)
                free.Release(held);
        }
    }

    public void Dispose() => free.Dispose();
}
