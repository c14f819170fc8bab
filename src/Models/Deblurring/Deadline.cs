using System.Diagnostics;

namespace HpcDc.Models;

/// <summary>The time limit and the token of a solve that has several stages.</summary>
internal readonly struct Deadline(TimeSpan? limit, CancellationToken token)
{
    private readonly long startedAt = Stopwatch.GetTimestamp();

    public CancellationToken Token => token;

    /// <summary>What is left for the next stage.</summary>
    public TimeSpan? Remaining =>
        limit - Stopwatch.GetElapsedTime(startedAt) is TimeSpan left ? new(Math.Max(left.Ticks, 0)) : null;

    public bool Passed => token.IsCancellationRequested || Remaining == TimeSpan.Zero;

    /// <summary>The status of a solve that ends because this has passed.</summary>
    public SolveStatus Status => token.IsCancellationRequested ? SolveStatus.Cancelled : SolveStatus.TimeLimit;
}
