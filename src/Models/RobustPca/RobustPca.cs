namespace HpcDc.Models;

/// <summary>
/// Splits a matrix B, some of whose entries may be missing, into a low-rank part X, sparse outliers Y and dense noise.
/// </summary>
/// <remarks>
/// <para>
/// It minimises Σ min(σᵢ(X), κ₁) + τ·Σ min(|Yᵢⱼ|, κ₂) + ‖P(X + Y − B)‖²/(2λ), where P keeps the observed entries and the
/// norm is Frobenius's. With infinite caps that is convex. Otherwise the answer is a critical point, not a certified global
/// minimum.
/// </para>
/// <para>The data is copied. Any number of threads may solve at once.</para>
/// <para>
/// Reference: He and Zhang, "A unified Bregman alternating minimization algorithm for generalized DC programming", section 5.2.
/// </para>
/// </remarks>
public sealed class RobustPca : IDisposable
{
    private readonly ObservedMatrix data;
    private readonly WorkspacePool<Workspace> pool;

    /// <param name="data">B, in which NaN marks a missing entry.</param>
    /// <param name="mask">Of the same shape, and nonzero where an entry is observed. By default all are.</param>
    /// <param name="options">By default every parameter is taken from the data.</param>
    /// <exception cref="ArgumentException">
    /// The data is a single row or column, an observed entry is infinite, none is observed, the mask has another shape, or an
    /// option does not suit the solver.
    /// </exception>
    public RobustPca(DenseMatrix data, DenseMatrix? mask = null, RobustPcaOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(data);
        options ??= new();
        bool isPaper = options.Solver == RobustPcaSolver.Ubama;
        if (!isPaper && (options.Mu ?? options.Nu) is not null)
            Check.Fail(nameof(options), $"Mu and nu are for the ubama solver only.");
        (Rows, Columns) = (data.Rows, data.Columns);
        ObservedMatrix observed = this.data = new(data, mask);
        pool = new(this, options.Threads, team => new(
            isPaper ? new UbamaRpca(observed, options, team) : new ContinuationRpca(observed, options, team),
            AlignedBuffer.Uninitialized(observed.SampleSize)));
    }

    /// <summary>The number of rows of the data.</summary>
    public int Rows { get; }

    /// <summary>The number of columns of the data.</summary>
    public int Columns { get; }

    /// <summary>The algorithm that runs: "continuation" or "ubama".</summary>
    public string SolverName => pool.First.Solver.Name;

    /// <summary>The number of entries that are not missing.</summary>
    public int ObservedCount => data.Count;

    /// <summary>Finds both parts, each with the shape and the layout of the data. It allocates nothing.</summary>
    /// <param name="lowRank">
    /// X: the start on entry, usually zero, and the answer on return. It fills in the missing entries.
    /// </param>
    /// <param name="sparse">Y, likewise. The default solver derives its start from X.</param>
    /// <param name="options">By default a tolerance of 1e-3 and 2000 iterations.</param>
    /// <param name="cancellationToken">Ends the solve after the running iteration.</param>
    /// <exception cref="ArgumentException">A part has the wrong length or is not finite, or the two overlap.</exception>
    public RobustPcaResult Solve(
        Span<double> lowRank, Span<double> sparse, SolveOptions options = default, CancellationToken cancellationToken = default)
    {
        Check.Length(lowRank, data.Size);
        Check.Length(sparse, data.Size);
        Check.Apart(sparse, lowRank);
        Check.Finite(lowRank);
        Check.Finite(sparse);
        Check.Nonnegative(Vectors.Norm(lowRank), "The norm of the low-rank start");
        using WorkspacePool<Workspace>.Lease lease = pool.Rent();
        return Run(lease.Workspace, lowRank, sparse, options, cancellationToken);
    }

    /// <summary>
    /// Makes workspaces for that many concurrent solves and runs a few steps in each, so that no later solve is slow or
    /// allocates.
    /// </summary>
    public void WarmUp(int concurrency = 1) => pool.WarmUp(concurrency, workspace =>
        Run(workspace, new double[data.Size], new double[data.Size], new() { MaxIterations = 3 }, default));

    /// <summary>Ends the worker threads and refuses further solves.</summary>
    public void Dispose() => pool.Dispose();

    /// <summary>Fills in the limits that all the solvers have by default.</summary>
    internal static SolveOptions WithDefaults(SolveOptions options) =>
        options with { Tolerance = options.Tolerance ?? 1e-3, MaxIterations = options.MaxIterations ?? 2000 };

    private RobustPcaResult Run(
        Workspace workspace, Span<double> lowRank, Span<double> sparse, SolveOptions options, CancellationToken token)
    {
        IRpcaWorkspace solver = workspace.Solver;
        SolveResult result = solver.Solve(lowRank, sparse, WithDefaults(options), token);
        (int rank, RpcaParameters used) = (solver.SingularValues.Length, solver.Parameters);
        double outliers = data.CountNonzeroObserved(sparse), noise = data.EstimateNoise(lowRank, rank, workspace.Scratch);
        return new(result, rank, outliers / data.Count, noise, used.Lambda, used.Tau, used.LowRankCap, used.SparseCap);
    }

    private sealed record Workspace(IRpcaWorkspace Solver, AlignedBuffer Scratch);
}
