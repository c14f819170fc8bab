using System.Diagnostics;

namespace HpcDc.Solvers;

/// <summary>The limits of one solve. What is left unset takes the solver's default.</summary>
public readonly record struct SolveOptions
{
    /// <summary>
    /// The relative stationarity residual that counts as converged. Zero runs exactly <see cref="MaxIterations"/> steps.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>The most steps to take.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>The most time to take. It is checked before every step.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Called after every step.</summary>
    public ISolveObserver? Observer { get; init; }

    /// <summary>
    /// These options with the time since <paramref name="timestamp"/> taken off the limit, for one of several solves that share
    /// it.
    /// </summary>
    /// <param name="timestamp">From <see cref="Stopwatch.GetTimestamp"/>.</param>
    public SolveOptions After(long timestamp) => TimeLimit is not TimeSpan limit || limit <= TimeSpan.Zero
        ? this
        : this with { TimeLimit = TimeSpan.FromTicks(Math.Max(0, (limit - Stopwatch.GetElapsedTime(timestamp)).Ticks)) };
}
