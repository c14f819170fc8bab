using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace HpcDc.Solvers;

/// <summary>The instruments of the "HpcDc" meter. Without a listener a solve pays two flag checks for them.</summary>
internal static class SolverMetrics
{
    private static readonly Meter Meter = new("HpcDc");

    private static readonly Counter<long> Solves = Meter.CreateCounter<long>("hpcdc.solves", "{solve}", "Finished solves.");

    private static readonly Histogram<double> Durations = Meter.CreateHistogram(
        "hpcdc.solve.duration", "s", "The duration of a solve.",
        advice: new InstrumentAdvice<double> { HistogramBucketBoundaries = [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 1, 10] });

    public static void Record(string solver, SolveStatus status, long startedAt)
    {
        if (!Solves.Enabled && !Durations.Enabled)
            return;
        KeyValuePair<string, object?> solverTag = new("solver", solver), statusTag = new("status", NameOf(status));
        Solves.Add(1, solverTag, statusTag);
        Durations.Record(Stopwatch.GetElapsedTime(startedAt).TotalSeconds, solverTag, statusTag);
    }

    private static string NameOf(SolveStatus status) => status switch
    {
        SolveStatus.Converged => "converged",
        SolveStatus.IterationLimit => "iteration-limit",
        SolveStatus.TimeLimit => "time-limit",
        SolveStatus.Cancelled => "cancelled",
        _ => "diverged",
    };
}
