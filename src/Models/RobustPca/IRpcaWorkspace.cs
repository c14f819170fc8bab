namespace HpcDc.Models;

/// <summary>One of the solvers of <see cref="RobustPca"/>, with the memory for one solve.</summary>
internal interface IRpcaWorkspace
{
    string Name { get; }

    /// <summary>The parameters of the objective that the last solve reported.</summary>
    RpcaParameters Parameters { get; }

    /// <summary>The nonzero singular values of the last solve's low-rank part, from the largest down.</summary>
    ReadOnlySpan<double> SingularValues { get; }

    SolveResult Solve(Span<double> lowRank, Span<double> sparse, SolveOptions options, CancellationToken token);
}
