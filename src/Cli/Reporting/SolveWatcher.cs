using System.Diagnostics;

namespace HpcDc.Cli;

/// <summary>Keeps the trace of a solve, and once it has run for a while shows its progress on one line of the terminal.</summary>
internal sealed class SolveWatcher(bool keepTrace, TextWriter? terminal) : ISolveObserver, IDisposable
{
    private const string EraseLine = "\r\e[K";
    private const double FirstShownAt = 1, ShownEvery = 0.2;

    private readonly List<(int Iteration, double Seconds, double Objective, double Residual)> steps = [];
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private double showAt = FirstShownAt;

    public bool Observe(Iterate iterate)
    {
        double seconds = clock.Elapsed.TotalSeconds, objective = keepTrace ? iterate.ComputeObjective() : 0;

        // Folds and channels may be solved in parallel.
        lock (steps)
        {
            if (keepTrace)
                steps.Add((iterate.Iteration, seconds, objective, iterate.Residual));
            if (terminal is not null && seconds >= showAt)
            {
                terminal.Write($"{EraseLine}{seconds:F0} s, iteration {iterate.Iteration}, residual {iterate.Residual:0.0e+0}");
                showAt = seconds + ShownEvery;
            }
        }
        return true;
    }

    public void WriteTrace(TextWriter writer)
    {
        writer.WriteLine("iteration,objective,residual,seconds");
        foreach ((int iteration, double seconds, double objective, double residual) in steps)
            writer.WriteLine(FormattableString.Invariant($"{iteration},{objective},{residual},{seconds:F6}"));
    }

    public void Dispose()
    {
        if (showAt > FirstShownAt)
            terminal?.Write(EraseLine);
    }
}
