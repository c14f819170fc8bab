using System.Diagnostics;

namespace HpcDc.Models;

/// <summary>The limits and the token of a solve that has several stages.</summary>
internal readonly struct Deadline(SolveOptions limits, CancellationToken token)
{
    private readonly long startedAt = Stopwatch.GetTimestamp();

    public CancellationToken Token => token;

    /// <summary>What is left for the next stage.</summary>
    public SolveOptions Remaining => limits.After(startedAt);

    public bool Passed => token.IsCancellationRequested || Remaining.TimeLimit == TimeSpan.Zero;

    /// <summary>The status of a solve that ends because this has passed.</summary>
    public SolveStatus Status => token.IsCancellationRequested ? SolveStatus.Cancelled : SolveStatus.TimeLimit;
}
