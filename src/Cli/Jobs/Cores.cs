namespace HpcDc.Cli;

internal static class Cores
{
    /// <summary>Runs independent items on up to that many threads. One item or one thread needs no thread pool.</summary>
    public static void For(int count, int threads, Action<int> run)
    {
        if (Math.Min(count, threads) > 1)
        {
            Parallel.For(0, count, new() { MaxDegreeOfParallelism = threads }, run);
            return;
        }
        for (int i = 0; i < count; i++)
            run(i);
    }
}
