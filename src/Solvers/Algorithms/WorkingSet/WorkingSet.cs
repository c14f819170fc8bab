namespace HpcDc.Solvers;

/// <summary>The working-set method: the fastest here when the columns of a matrix can be read and the answer is sparse.</summary>
/// <remarks>
/// <para>
/// It minimises loss(Ax) + P(x) for the squared, logistic and Poisson losses and every <see cref="Penalty"/>. An iteration
/// admits the columns that break stationarity most, solves on the admitted columns alone, and ends with one pass over A
/// that checks every column. A start far from the answer is approached through larger values of λ.
/// </para>
/// <para>
/// The residual is the largest distance of a column's gradient from the penalty's subdifferential, per unit norm of the
/// column, relative to the most that it could be in a model without features. So it does not depend on the units of any column.
/// </para>
/// <para>The scheme follows Bertrand et al., "Beyond L1: faster and better sparse models with skglm".</para>
/// </remarks>
public sealed class WorkingSet : Solver
{
    private const int FewestAdmitted = 100, FallbackSteps = 200;

    // Columns this close to their threshold are admitted early, since another round costs a pass.
    private const double AdmissionMargin = 0.1;
    private const double ContinuationRatio = 0.1;

    private readonly DesignMatrix design;
    private readonly SeparablePenalty penalty;
    private readonly LossState state;
    private readonly ActiveSet set;
    private readonly ActivePenalty activePenalty;
    private readonly QuadraticModel model;
    private readonly ActiveSubproblem subproblem;
    private readonly ColumnScreen screen;
    private readonly Spdcae? fallback;
    private readonly AlignedBuffer x, members, memberGradient;
    private CoarseGradient? coarse;
    private double lambda, roundLambda, scale, violation, strongestPull;
    private bool hasState, continuing, refitting;

    /// <param name="design">A.</param>
    /// <param name="loss">The loss, with the design's row weights. Its targets may change between solves.</param>
    /// <param name="penalty">P.</param>
    /// <param name="options">The provider, threads and memory.</param>
    public WorkingSet(DesignMatrix design, RowLoss loss, Penalty penalty, WorkingSetOptions? options = null)
        : base("working-set", (design ?? throw new ArgumentNullException(nameof(design))).Dimension)
    {
        ArgumentNullException.ThrowIfNull(loss);
        ArgumentNullException.ThrowIfNull(penalty);
        if (loss.Rows != design.Rows)
            Check.Fail(nameof(loss), $"The loss has {loss.Rows} rows, but the design has {design.Rows}.");
        if (loss is RowLoss<KullbackLeiblerFormula>)
            Check.Fail(nameof(loss), $"The working set does not take the Kullback-Leibler loss. Use spdcae.");

        WorkerTeam team = options?.Team ?? WorkerTeam.Solo;
        (this.design, this.penalty, lambda) = (design, SeparablePenalty.Of(penalty, design.Features), penalty.Lambda);
        (state, set) = (new(design, loss, team), new(design));
        activePenalty = new(this.penalty, design, set, loss.IsQuadratic);

        // Without a ridge term an answer needs no more columns than there are rows.
        int mostMembers = penalty.Kind == PenaltyKind.ElasticNet
            ? Dimension
            : (int)Math.Min(Dimension, 2L * design.Rows + 2 * FewestAdmitted);
        long bytes = options?.WorkspaceBytes ?? (long)(0.17 * sizeof(double) * design.Matrix.StoredCount) + 44_000_000;
        model = design.Matrix is SparseMatrix
            ? new ResidualModel(design, set)
            : new GramModel(design, set, loss.IsQuadratic, mostMembers, bytes, options?.Backend ?? Backend.Default, team);
        subproblem = new(design, set, model, activePenalty, state, () => Interrupted);
        screen = new(design, this.penalty, set, Math.Min(model.Capacity, Math.Max(FewestAdmitted, design.Rows)));
        if (model.Capacity < Dimension)
            fallback = new(this.penalty.AddTo(new LinearLoss(state.Operator, loss), PenaltySplit.Convex),
                metric: new ColumnNormMetric(design));
        AlignedBuffer Vector() => AlignedBuffer.Uninitialized(Dimension);
        (x, members, memberGradient) = (Vector(), Vector(), Vector());
    }

    /// <summary>The most nonzeros that <see cref="Refit"/> takes.</summary>
    public int Capacity => model.Capacity;

    /// <summary>
    /// Whether to check the columns of a wide dense design against a 16-bit copy of it, which proves the same result from a
    /// quarter of the memory traffic. Turning it on first makes the copy, which pays over a path or many problems.
    /// </summary>
    public bool ScreensCoarsely
    {
        get;
        set
        {
            coarse ??= value && CoarseGradient.Suits(design) ? new(design, penalty) : null;
            field = value;
        }
    }

    /// <summary>1e-7 for least squares, where accuracy is cheap, and otherwise 1e-6.</summary>
    protected override double DefaultTolerance => state.Loss.IsQuadratic ? 1e-7 : 1e-6;

    /// <inheritdoc/>
    protected override int DefaultMaxIterations => 1000;

    /// <inheritdoc/>
    protected override ReadOnlySpan<double> Point => x;

    /// <summary>
    /// The smallest λ at which a penalty without the l2 term keeps every penalised coefficient at zero: where a path starts.
    /// </summary>
    /// <inheritdoc cref="WorkingSet(DesignMatrix, RowLoss, Penalty, WorkingSetOptions?)"/>
    public static double LargestLambda(DesignMatrix design, RowLoss loss, Penalty penalty, WorkingSetOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(penalty);
        Penalty forbidding = Penalty.L1(1e100) with { Factors = penalty.Factors, Nonnegative = penalty.Nonnegative };
        var nullModel = new WorkingSet(design, loss, forbidding, options);
        nullModel.Solve(new double[design.Dimension]);

        // A pure ridge has no such λ, so it is treated as one part l1 in a thousand. The last factor outweighs rounding.
        double slopeAtZero = SeparablePenalty.Of(penalty, design.Features).Slope(0, 1);
        if (penalty.Kind == PenaltyKind.ElasticNet)
            slopeAtZero = Math.Max(slopeAtZero, 1e-3);
        return nullModel.strongestPull / slopeAtZero * (1 + 1e-12);
    }

    /// <summary>Makes the next <see cref="Continue"/> start from its argument, as it must after the targets change.</summary>
    public void BeginPath() => hasState = false;

    /// <summary>
    /// Solves at the next λ of a path, from the last answer and with its gradient and Gram matrix. The targets must be the same.
    /// </summary>
    /// <param name="lambda">The strength for this solve alone.</param>
    /// <param name="x">Receives the answer. It is the start only at the beginning of a path.</param>
    /// <param name="options">The limits.</param>
    /// <param name="cancellationToken">Ends the solve.</param>
    public SolveResult Continue(
        double lambda, Span<double> x, SolveOptions options = default, CancellationToken cancellationToken = default)
    {
        (this.lambda, continuing) = (Check.Nonnegative(lambda), hasState);
        try
        {
            return Solve(x, options, cancellationToken);
        }
        finally
        {
            (this.lambda, continuing) = (penalty.Description.Lambda, false);
        }
    }

    /// <summary>
    /// Minimises the loss alone over the nonzero entries of <paramref name="x"/>, which undoes the penalty's shrinkage.
    /// The constraint x ≥ 0 stays. The result's objective is the loss.
    /// </summary>
    /// <exception cref="ArgumentException">There are more nonzeros than <see cref="Capacity"/>.</exception>
    public SolveResult Refit(Span<double> x, SolveOptions options = default, CancellationToken cancellationToken = default)
    {
        if (x.Length - x.Count(0.0) > Capacity)
            Check.Fail(nameof(x), $"x has more than the {Capacity} nonzeros that the workspace holds.");
        (hasState, refitting) = (false, true);
        try
        {
            return Continue(0, x, options, cancellationToken);
        }
        finally
        {
            (hasState, refitting) = (false, false);
        }
    }

    /// <inheritdoc/>
    protected override double Objective() => state.Value + penalty.WholeValue(x);

    /// <inheritdoc/>
    protected override double Start(ReadOnlySpan<double> x)
    {
        // Capped-l1-l2 is unbounded below, and a larger λ would only push it further out.
        roundLambda = continuing || penalty.Description.Kind == PenaltyKind.CappedL1MinusL2 ? lambda : double.PositiveInfinity;
        subproblem.Reset();
        if (!continuing)
            MoveToStart(x);
        return Assess();
    }

    /// <inheritdoc/>
    protected override double Step(int iteration)
    {
        bool fits = refitting || ChooseColumns();

        // Bounds save a pass only while the set is a small part of the design.
        bool bounds = ScreensCoarsely && !refitting && set.Count < Dimension / 4;
        if (!fits)
            RunFallback(fallback!);
        else if (set.Count > 0)
            subproblem.Improve(x, violation, final: 0.3 * Math.Max(Tolerance, 1e-14) * scale, bounds ? coarse : null);
        return Assess();
    }

    /// <summary>Sets the strength and the members of this round. False means that the support has outgrown the workspace.</summary>
    private bool ChooseColumns()
    {
        double slopeAtZero = penalty.Slope(0, 1);
        double reachable = slopeAtZero > 0 && lambda > 0 ? ContinuationRatio * strongestPull / slopeAtZero : 0;
        penalty.Lambda = roundLambda = Math.Max(lambda, Math.Min(reachable, roundLambda / 2));

        int support = set.Count - set.Gather(x, members).Count(0.0);
        int wanted = Math.Min(Math.Max(FewestAdmitted, (int)(model.Growth * support)), screen.Capacity);
        if (!model.Extends || (fallback is not null && set.Count + wanted > model.Capacity))
            ResetSet();
        if (fallback is not null && set.Count > model.Capacity - model.Capacity / 8)
            return false;
        screen.Admit(state.Gradient, AdmissionMargin, Math.Min(wanted, model.Capacity - set.Count));
        return true;
    }

    private void MoveToStart(ReadOnlySpan<double> start)
    {
        scale = state.NullScale();
        start.CopyTo(x);
        penalty.Project(x);
        for (int j = 0; j < design.Features; j++)
            x[j] = design.Norms[j] > 0 ? x[j] : 0;

        // A start at which the loss overflows is no use, so it gives way to the model without features.
        bool cold = Vectors.SumOfMagnitudes(x) == 0;
        if (!cold)
            state.MoveTo(x);
        if (cold || !double.IsFinite(state.Value))
        {
            x.Span.Clear();
            if (design.HasIntercept && state.Loss.BestConstant() is double constant && double.IsFinite(constant))
                x[design.Features] = constant;
            state.Predictions.Fill(design.HasIntercept ? x[design.Features] : 0);
            state.UpdateRows();
            state.UpdateGradient(coarse: null);
        }
        scale = scale > 0 ? scale : state.CurrentScale();
        activePenalty.Pivot = -1;
        ResetSet();
    }

    private void ResetSet()
    {
        set.ResetToSupport(x);
        if (activePenalty.Pivot >= 0)
            set.Add(activePenalty.Pivot);
    }

    /// <summary>The residual at the λ asked for, over every column.</summary>
    private double Assess()
    {
        penalty.Lambda = lambda;
        hasState = double.IsFinite(state.Value) && Vectors.IndexOfNonFinite(state.Gradient) < 0;
        if (!hasState)
            return double.NaN;
        bool atOrigin = !refitting && penalty.Description.SubtractsL2 && penalty.WeightedNorm(x) == 0;
        if (atOrigin && screen.BestSingleColumn(state.Gradient) is >= 0 and int pivot)
        {
            activePenalty.Pivot = pivot;
            set.Add(pivot);
        }

        Span<double> z = set.Gather(x, members);
        activePenalty.TouchAt(z);
        (violation, strongestPull) = refitting ? (0, 0) : screen.Scan(state.Gradient);
        violation = Math.Max(violation, subproblem.WorstViolation(z, set.Gather(state.Gradient, memberGradient)));
        return Relative(violation, scale);
    }

    private void RunFallback(Spdcae solver)
    {
        SolveStatus? status =
            solver.Begin(x, new() { Tolerance = Tolerance / 10, MaxIterations = FallbackSteps }, CancellationToken.None);
        while (status is null && !Interrupted)
            status = solver.Advance();
        solver.CurrentPoint.CopyTo(x);
        state.MoveTo(x);
        ResetSet();
    }
}
