using System.Diagnostics;

namespace HpcDc.Bench;

/// <summary>
/// The latency of 100,000 prepared solves at 360 x 1280. Run it first in a process, so that the cold call is cold.
/// </summary>
internal static class Latency
{
    private const int Solves = 100_000, WarmUpSolves = 20_000, Distinct = 64, Rows = 360, Columns = 1280;

    /// <summary>Returns false if a solve failed or the collector ran.</summary>
    public static bool Report(TextWriter output)
    {
        (DenseMatrix a, double[] b) = Problems.Recovery(Rows, Columns, spikes: 40, Distinct);
        double[] x = new double[Columns], seconds = new double[Solves];
        using var recovery = new SparseRecovery(a, Penalty.L1MinusL2(0.1), new() { Backend = Backend.Managed });
        int failures = 0;
        void Time(Span<double> durations)
        {
            for (int k = 0; k < durations.Length; k++)
            {
                Array.Clear(x);
                long startedAt = Stopwatch.GetTimestamp();
                failures += recovery.Solve(b.AsSpan(k % Distinct * Rows, Rows), x).Converged ? 0 : 1;
                durations[k] = Stopwatch.GetElapsedTime(startedAt).TotalSeconds;
            }
        }

        Time(seconds.AsSpan(0, 1));
        double cold = seconds[0];

        // Recompiling hot methods, touching the array and the first reading of the counter all take memory of their own.
        Array.Fill(seconds, cold);
        _ = Environment.WorkingSet;
        Time(seconds.AsSpan(0, WarmUpSolves));
        (long resident, int collections, long allocated) =
            (Environment.WorkingSet, GC.CollectionCount(0), GC.GetTotalAllocatedBytes(precise: true));
        Time(seconds);
        (allocated, collections, resident) =
            (GC.GetTotalAllocatedBytes(precise: true) - allocated, GC.CollectionCount(0) - collections,
                Environment.WorkingSet - resident);

        Array.Sort(seconds);
        string Quantile(double share) => $"{seconds[(int)(share * (Solves - 1))] * 1e6:F0} µs";
        output.WriteLine("| Cold call | p50 | p99 | p99.9 | Worst | Allocated | Collections | Growth of resident memory |");
        output.WriteLine("|--:|--:|--:|--:|--:|--:|--:|--:|");
        output.WriteLine(
            $"| {cold * 1e3:F0} ms | {Quantile(0.5)} | {Quantile(0.99)} | {Quantile(0.999)} | {Quantile(1)} " +
            $"| {allocated} B | {collections} | {resident / 1024} KiB |");
        return failures == 0 && collections == 0;
    }
}
