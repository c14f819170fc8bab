using System.Diagnostics;

namespace HpcDc.Models;

/// <summary>Sparse linear, logistic and Poisson regression: minimises the mean loss of Xw + c plus P(w).</summary>
/// <remarks>
/// The scaling is glmnet's. Prepare it once for X and P, then solve for any number of targets, from any number of threads.
/// A sparse X is never densified.
/// </remarks>
public sealed class SparseRegression : IDisposable
{
    private readonly RegressionData data;
    private readonly WorkspacePool<RegressionWorkspace> pool;

    /// <param name="features">X, a row for each observation. It must not change while this is in use.</param>
    /// <param name="penalty">P. A path uses its own values of λ.</param>
    /// <param name="options">The loss, the intercept, the weights and the solver.</param>
    /// <exception cref="ArgumentException">An entry is not finite, or the solver cannot take this problem.</exception>
    public SparseRegression(Matrix features, Penalty penalty, RegressionOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(features);
        ArgumentNullException.ThrowIfNull(penalty);
        options ??= new();
        data = new(features, options.Weights.Span, penalty, options);
        pool = new(this, options.Threads, team => new(data, team));
    }

    /// <summary>The solver in use, such as "working-set".</summary>
    public string SolverName => pool.First.SolverName;

    /// <summary>Fits at the penalty's own λ, and allocates nothing.</summary>
    /// <param name="targets">y.</param>
    /// <param name="coefficients">
    /// w, in the data's units: the start on entry, zeros if there is no better; the answer on return.
    /// </param>
    /// <param name="intercept">c, likewise.</param>
    /// <param name="options">The limits.</param>
    /// <param name="cancellationToken">Ends the solve within an iteration.</param>
    /// <exception cref="ArgumentException">The loss cannot take a target, or there is only one class.</exception>
    public SolveResult Solve(
        ReadOnlySpan<double> targets, Span<double> coefficients, ref double intercept,
        SolveOptions options = default, CancellationToken cancellationToken = default)
    {
        using var lease = pool.Rent();
        lease.Workspace.SetTargets(targets);
        return lease.Workspace.Solve(coefficients, ref intercept, options, cancellationToken);
    }

    /// <summary>Fits a warm-started path.</summary>
    /// <param name="targets">y.</param>
    /// <param name="path">The values of λ.</param>
    /// <param name="options">The time limit is for the whole path; the rest are for each λ.</param>
    /// <param name="cancellationToken">Ends the path within an iteration.</param>
    public RegressionPath SolvePath(
        ReadOnlySpan<double> targets, PathOptions? path = null, SolveOptions options = default,
        CancellationToken cancellationToken = default)
    {
        long startedAt = Stopwatch.GetTimestamp();
        using var lease = pool.Rent();
        RegressionWorkspace workspace = lease.Workspace;
        workspace.SetTargets(targets);
        double[] lambdas = workspace.Lambdas(path ?? new()), coefficients = new double[data.Design.Matrix.Columns];
        List<PathPoint> points = [];
        void Keep(double lambda, SolveResult result) =>
            points.Add(PathPoint.Of(lambda, result, workspace.ReadCoefficients(coefficients), coefficients));
        bool isGrid = path?.Lambdas.IsEmpty ?? true;
        return new(
            points, workspace.FollowPath(lambdas, stopIfSeparated: isGrid, options.After(startedAt), Keep, cancellationToken));
    }

    /// <summary>
    /// Fits a path and cross-validates it. The folds are seeded, stratified for classes, standardised on their own rows,
    /// and shared among the threads.
    /// </summary>
    /// <inheritdoc cref="SolvePath"/>
    public CrossValidation CrossValidate(
        ReadOnlySpan<double> targets, PathOptions? path = null, SolveOptions options = default,
        CancellationToken cancellationToken = default)
    {
        long startedAt = Stopwatch.GetTimestamp();
        using (var lease = pool.Rent())
            lease.Workspace.SetTargets(targets);
        var validator = new CrossValidator(data, targets.ToArray(), path ?? new());
        return validator.Validate(
            SolvePath(targets, path, options, cancellationToken), options.After(startedAt), cancellationToken);
    }

    /// <summary>
    /// Makes workspaces for that many concurrent solves and runs each briefly, so that no later call pays for compiling or
    /// memory.
    /// </summary>
    public void WarmUp(int concurrency = 1) => pool.WarmUp(concurrency, workspace => workspace.Exercise());

    /// <summary>Ends the worker threads and refuses further solves. Those that are running finish.</summary>
    public void Dispose() => pool.Dispose();
}
