namespace HpcDc.Solvers;

/// <summary>
/// The problem in the members of a working set alone. Least squares is one run of coordinate descent; any other loss takes
/// prox-Newton steps, each a run of it on the second-order model and then a line search.
/// </summary>
internal sealed class ActiveSubproblem
{
    private const int MaxNewtonSteps = 20, MaxHalvings = 60;

    private readonly DesignMatrix design;
    private readonly ActiveSet set;
    private readonly QuadraticModel model;
    private readonly ActivePenalty penalty;
    private readonly LossState state;
    private readonly CoordinateDescent descent;
    private readonly Func<bool> interrupted;
    private readonly AlignedBuffer members, origins, directions, memberGradient, change, basePredictions;
    private double lastViolation, strictness;

    public ActiveSubproblem(
        DesignMatrix design, ActiveSet set, QuadraticModel model, ActivePenalty penalty, LossState state, Func<bool> interrupted)
    {
        (this.design, this.set, this.model, this.penalty, this.state, this.interrupted) =
            (design, set, model, penalty, state, interrupted);
        descent = new(model, penalty, set, design, interrupted);
        AlignedBuffer Vector() => AlignedBuffer.Uninitialized(model.Capacity);
        (members, origins, directions, memberGradient) = (Vector(), Vector(), Vector(), Vector());
        int rows = state.Loss.IsQuadratic ? 0 : design.Rows;
        (change, basePredictions) = (AlignedBuffer.Uninitialized(rows), AlignedBuffer.Uninitialized(rows));
    }

    /// <summary>Forgets the last solve's progress.</summary>
    public void Reset() => (lastViolation, strictness) = (double.PositiveInfinity, 1);

    /// <summary>Improves the members of <paramref name="x"/>, and brings the state of the loss up to date.</summary>
    /// <param name="x">The point of the state.</param>
    /// <param name="violation">The worst violation at that point.</param>
    /// <param name="final">The violation that the whole solve aims at.</param>
    /// <param name="coarse">What may bound the gradient outside the set, if anything.</param>
    public void Improve(Span<double> x, double violation, double final, CoarseGradient? coarse)
    {
        Span<double> z = set.Gather(x, members), gradient = set.Gather(state.Gradient, memberGradient);
        if (state.IsBounded)
            model.Correlate(state.Slopes, gradient);

        // Among correlated columns, small moves can hide a large violation. A round that gains little asks more of the next.
        strictness = Math.Clamp(violation > 0.7 * lastViolation ? strictness / 10 : 2 * strictness, 1e-4, 1);
        lastViolation = violation;
        var goal = new Goal(strictness * final, 0.1 * strictness * violation, design.Matrix.StoredCount);
        model.Work = 0;
        penalty.TouchAt(z);
        if (state.Loss.IsQuadratic)
        {
            Descend(z, gradient, goal);
            model.Combine(z, state.Predictions);
            state.UpdateRows();
        }
        else
        {
            TakeNewtonSteps(z, gradient, goal);
        }

        set.Scatter(z, x);
        state.UpdateGradient(coarse);
        if (state.IsBounded)
        {
            model.Correlate(state.Slopes, gradient);
            set.Scatter(gradient, state.Gradient);
        }
    }

    /// <summary>The worst violation among the members, per unit norm of a column. The penalty's bound must touch at z.</summary>
    public double WorstViolation(ReadOnlySpan<double> z, ReadOnlySpan<double> gradient)
    {
        ReadOnlySpan<int> columns = set.Columns;
        double worst = 0;
        for (int k = 0; k < z.Length; k++)
            worst = Math.Max(worst, penalty.Violation(k, z[k], gradient[k]) / design.Norms[columns[k]]);
        return worst;
    }

    // Further steps pay as long as they cost less than the pass over all columns that ends the round.
    private void TakeNewtonSteps(Span<double> z, Span<double> gradient, Goal goal)
    {
        for (int step = 0; step < MaxNewtonSteps; step++)
        {
            Descend(z, gradient, goal);
            if (!SearchLine(origins.Slice(0, z.Length), z) || model.Work >= goal.Work || interrupted())
                return;
            model.Correlate(state.Slopes, gradient);
            penalty.TouchAt(z);
            double violation = WorstViolation(z, gradient);
            if (violation <= goal.Final)
                return;
            goal = goal with { Adequate = 0.1 * strictness * violation };
        }
    }

    private void Descend(Span<double> z, ReadOnlySpan<double> gradient, Goal goal)
    {
        z.CopyTo(origins);
        double before = model.Work;
        model.Expand(gradient, state.Slopes, state.Curvatures);

        // Accuracy beyond the adequate may save the next pass, for least squares, and otherwise only the next expansion.
        descent.Run(
            z, state.Loss.IsQuadratic ? goal with { Work = goal.Work / 2 } : goal with { Work = (model.Work - before) / 2 });
        model.Finish(origins.Slice(0, z.Length), z);
    }

    /// <summary>Draws <paramref name="z"/> back towards its origin until the objective falls enough.</summary>
    private bool SearchLine(ReadOnlySpan<double> origin, Span<double> z)
    {
        Span<double> direction = directions.Slice(0, z.Length);
        Vectors.Combine(1, z, -1, origin, direction);
        model.Combine(direction, change);
        state.Predictions.CopyTo(basePredictions);
        double value = state.Value, penaltyChange = penalty.Change(origin, z);
        double promised = Vectors.Dot(state.Slopes, change) + penaltyChange, length = 1;
        for (int halving = 0; halving < MaxHalvings && double.IsFinite(promised); halving++, length /= 2)
        {
            Vectors.Combine(1, basePredictions, length, change, state.Predictions);
            state.UpdateRows();

            // By convexity, a slope that still points downhill proves a decrease too, when values are too close to tell.
            double rise = state.Value - value + length * penaltyChange, rounding = 1e-15 * Math.Abs(value);
            if (rise <= 1e-4 * length * promised + rounding
                || (double.IsFinite(rise) && Vectors.Dot(state.Slopes, change) + penaltyChange <= 0))
            {
                if (length < 1)
                    Vectors.Combine(1, origin, length, direction, z);
                return true;
            }
        }

        origin.CopyTo(z);
        basePredictions.Span.CopyTo(state.Predictions);
        state.UpdateRows();
        return false;
    }
}
