using System.Diagnostics;

namespace HpcDc.Models;

/// <summary>All that one solve or path of a <see cref="SparseRegression"/> writes to.</summary>
internal sealed class RegressionWorkspace
{
    // A logistic fit that leaves less than this share of the deviance has separated the classes.
    private const double SeparatedShare = 1e-3;

    private readonly RegressionData data;
    private readonly LinearLoss loss;
    private readonly WorkingSetOptions resources;
    private readonly Solver solver;
    private readonly AlignedBuffer x;

    public RegressionWorkspace(RegressionData data, WorkerTeam team)
    {
        this.data = data;
        loss = new(data.Design.CreateOperator(team), data.CreateLoss(data.Weights));

        // Paths reach dense answers, so their Gram matrix gets more room than the default.
        long bytes = Math.Max(400_000_000, sizeof(double) * data.Design.Matrix.StoredCount);
        resources = new() { Backend = data.Options.Provider, Team = team, WorkspaceBytes = bytes };
        solver = CreateSolver(data.Penalty);
        x = AlignedBuffer.Uninitialized(data.Design.Dimension);
    }

    public string SolverName => solver.Name;

    public void SetTargets(ReadOnlySpan<double> targets)
    {
        loss.Loss.SetTargets(targets);
        if (data.Options.Loss == RegressionLoss.Poisson && data.Options.Intercept && !double.IsFinite(loss.Loss.BestConstant()))
            Check.Fail(nameof(targets), $"Every count is zero, so the intercept would be minus infinity.");
        if (data.Options.Loss == RegressionLoss.Logistic && !(Math.Abs(loss.Loss.BestConstant()) < 30))
            Check.Fail(nameof(targets), $"Every row that has weight is of the same class, but logistic regression needs two.");
    }

    public SolveResult Solve(Span<double> coefficients, ref double intercept, SolveOptions limits, CancellationToken token)
    {
        Check.Finite(coefficients);
        data.Design.FromCoefficients(coefficients, intercept, x);
        (solver as WorkingSet)?.ScreensCoarsely = false;
        SolveResult result = solver.Solve(x, limits, token);
        if (result.Status != SolveStatus.Diverged)
            intercept = ReadCoefficients(coefficients);
        return result;
    }

    /// <summary>Writes the coefficients of the last answer, and returns its intercept.</summary>
    public double ReadCoefficients(Span<double> coefficients) => data.Design.ToCoefficients(x, coefficients);

    /// <summary>Writes Xw + c of the last answer, for every row.</summary>
    public void ReadPredictions(Span<double> predictions) => loss.Operator.Apply(x, predictions);

    public double[] Lambdas(PathOptions path)
    {
        double[] given = path.Lambdas.ToArray();
        for (int k = 0; k < given.Length; k++)
        {
            if (Check.Nonnegative(given[k], "Every lambda") > given[Math.Max(k - 1, 0)])
                Check.Fail(nameof(path), $"The lambdas must decrease, but {given[k]} at index {k} follows {given[k - 1]}.");
        }
        if (given.Length > 0)
            return given;

        double largest = WorkingSet.LargestLambda(data.Design, loss.Loss, data.Penalty, resources);
        double ratio = path.Ratio ?? (data.Design.Matrix.Rows > data.Design.Matrix.Columns ? 1e-4 : 1e-2);

        // A penalty that is mostly ridge starts far higher than the lasso, and must still come down as far.
        if (path.Ratio is null && data.Penalty is { Kind: PenaltyKind.ElasticNet, Parameter: < 0.1 and double l1Ratio })
            ratio *= Math.Max(l1Ratio, 1e-3);
        return largest == 0 || path.Count == 1
            ? [largest]
            : [.. Enumerable.Range(0, path.Count).Select(k => largest * Math.Pow(ratio, k / (path.Count - 1.0)))];
    }

    /// <summary>Solves at each λ in turn, and calls <paramref name="visit"/> while that answer is the last.</summary>
    public PathEnd FollowPath(
        double[] lambdas, bool stopIfSeparated, SolveOptions limits, Action<double, SolveResult> visit, CancellationToken token)
    {
        long startedAt = Stopwatch.GetTimestamp();
        x.Span.Clear();
        double separated = stopIfSeparated && data.Options.Loss == RegressionLoss.Logistic
            ? SeparatedShare * NullLoss()
            : double.NaN;
        var workingSet = solver as WorkingSet;
        workingSet?.BeginPath();
        workingSet?.ScreensCoarsely = lambdas.Length >= 10;
        foreach (double lambda in lambdas)
        {
            SolveResult result = workingSet is not null
                ? workingSet.Continue(lambda, x, limits.After(startedAt), token)
                : CreateSolver(data.Penalty with { Lambda = lambda }).Solve(x, limits.After(startedAt), token);
            visit(lambda, result);
            if (result.Status is not (SolveStatus.Converged or SolveStatus.IterationLimit))
                return PathEnd.Interrupted;
            if (separated > 0 && lambda != lambdas[^1] && loss.Value(x) < separated)
                return PathEnd.Separated;
        }
        return PathEnd.Complete;
    }

    public void Exercise()
    {
        loss.Loss.SetTargets([.. Enumerable.Range(0, loss.Loss.Rows).Select(i => i % 2.0)]);
        double intercept = 0;
        Solve(new double[data.Design.Matrix.Columns], ref intercept, new() { MaxIterations = 3 }, default);
    }

    private double NullLoss() =>
        loss.Loss.Value([.. Enumerable.Repeat(data.Options.Intercept ? loss.Loss.BestConstant() : 0, loss.Loss.Rows)]);

    private IDiagonalMetric Metric() =>
        data.Options.Loss == RegressionLoss.Logistic ? new AdaGradMetric(loss.Dimension) : new ColumnNormMetric(data.Design);

    private Solver CreateSolver(Penalty penalty) => data.Options.Solver switch
    {
        RegressionSolver.Auto or RegressionSolver.WorkingSet => new WorkingSet(data.Design, loss.Loss, penalty, resources),
        RegressionSolver.Spdcae => new Spdcae(penalty.AddTo(loss), data.Options.Spdcae, Metric()),
        RegressionSolver.Sfista => new Spdcae(penalty.AddTo(loss), SpdcaeOptions.Sfista, Metric()),
        RegressionSolver.Pdcae => new Spdcae(penalty.AddTo(loss), SpdcaeOptions.Pdcae),
        RegressionSolver.Pdca => new Spdcae(penalty.AddTo(loss), SpdcaeOptions.Pdca),
        RegressionSolver.Adca => new Adca(penalty.AddTo(loss)),
        RegressionSolver.Tibasap => new SplitTibasap(penalty.AddTo(loss, PenaltySplit.Separable)),
        _ => throw new ArgumentException($"There is no solver {data.Options.Solver}."),
    };
}
