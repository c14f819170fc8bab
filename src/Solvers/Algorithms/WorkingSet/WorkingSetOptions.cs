namespace HpcDc.Solvers;

/// <summary>The resources of a <see cref="WorkingSet"/>.</summary>
public sealed record WorkingSetOptions
{
    /// <summary>The provider of products and factorisations; by default <see cref="Backend.Default"/>.</summary>
    public Backend? Backend { get; init; }

    /// <summary>The threads to use; by default the caller's alone.</summary>
    public WorkerTeam? Team { get; init; }

    /// <summary>
    /// The most memory for the columns and Gram matrix of a dense design; by default 17% of the matrix plus 44 MB, which holds
    /// at least 1500 columns. Only what a solve touches is resident. A support that outgrows it is solved by SPDCAe, more slowly.
    /// </summary>
    public long? WorkspaceBytes { get; init; }
}
