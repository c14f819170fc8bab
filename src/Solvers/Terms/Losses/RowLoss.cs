using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>A convex loss Σ wᵢ ℓ(yᵢ, uᵢ) of predictions u against targets y. The weights w are ones unless given.</summary>
/// <remarks>It keeps its own copy of the targets, which start as zeros; see <see cref="SetTargets"/>.</remarks>
public abstract class RowLoss : IRowFunction
{
    private readonly AlignedBuffer targets;
    private readonly ReadOnlyMemory<double> weights;

    private protected RowLoss(int rows, ReadOnlyMemory<double> weights)
    {
        if (!weights.IsEmpty)
            Check.Weights(weights.Span, rows);
        (targets, this.weights) = (AlignedBuffer.Zeroed(Check.Positive(rows)), weights);
    }

    /// <summary>The number of terms.</summary>
    public int Rows => targets.Length;

    /// <summary>The targets y.</summary>
    public ReadOnlySpan<double> Targets => targets;

    internal ReadOnlySpan<double> Weights => weights.Span;

    /// <summary>The largest ℓ″, or infinity.</summary>
    internal abstract double MaxCurvature { get; }

    internal bool IsQuadratic => this is RowLoss<SquaredFormula>;

    /// <summary>ℓ = (u − y)²/2.</summary>
    public static RowLoss Squared(int rows, ReadOnlyMemory<double> weights = default) =>
        new RowLoss<SquaredFormula>(default, rows, weights);

    /// <summary>ℓ = log(1 + eᵘ) − yu, with y either 0 or 1.</summary>
    public static RowLoss Logistic(int rows, ReadOnlyMemory<double> weights = default) =>
        new RowLoss<LogisticFormula>(default, rows, weights);

    /// <summary>ℓ = eᵘ − yu, with y ≥ 0: Poisson regression with the log link.</summary>
    public static RowLoss Poisson(int rows, ReadOnlyMemory<double> weights = default) =>
        new RowLoss<PoissonFormula>(default, rows, weights);

    /// <summary>ℓ = y log(y/v) − y + v with v = u + background and y ≥ 0: Poisson noise on a linear measurement.</summary>
    public static RowLoss KullbackLeibler(int rows, double background = 1e-10) =>
        new RowLoss<KullbackLeiblerFormula>(new(Check.Positive(background)), rows, default);

    /// <summary>Copies in the targets of the next solve, after checking that the loss can take them.</summary>
    public void SetTargets(ReadOnlySpan<double> values, [CallerArgumentExpression(nameof(values))] string name = "")
    {
        Check.Length(values, Rows, name);
        Check.Finite(values, name);
        if (!IsQuadratic)
            CheckTargets(values, name);
        values.CopyTo(targets);
    }

    /// <summary>The loss of all the predictions.</summary>
    public abstract double Value(ReadOnlySpan<double> predictions);

    /// <inheritdoc/>
    public abstract double Slopes(int firstRow, ReadOnlySpan<double> predictions, Span<double> slopes);

    /// <summary>The one prediction that fits all rows best: the intercept of a model without features.</summary>
    public double BestConstant() =>
        Link(weights.IsEmpty ? Vectors.Sum(targets) / Rows : Vectors.Dot(Weights, targets) / Vectors.Sum(Weights));

    /// <summary>Writes wᵢℓ′ and wᵢℓ″ for all rows, and returns the loss.</summary>
    internal abstract double Derivatives(ReadOnlySpan<double> predictions, Span<double> slopes, Span<double> curvatures);

    /// <summary>The slopes of a model without features, which set the scale of residuals.</summary>
    internal void NullSlopes(bool intercept, Span<double> scratch, Span<double> slopes)
    {
        // The KL slope is unbounded at zero; far above the targets it is one.
        if (this is RowLoss<KullbackLeiblerFormula>)
        {
            slopes.Fill(1);
            return;
        }
        double constant = intercept ? BestConstant() : 0;
        scratch.Fill(double.IsFinite(constant) ? constant : 0);
        Slopes(0, scratch, slopes);
    }

    private protected abstract double Link(double mean);

    private protected abstract void CheckTargets(ReadOnlySpan<double> values, string name);
}

internal sealed class RowLoss<TFormula>(TFormula formula, int rows, ReadOnlyMemory<double> weights) : RowLoss(rows, weights)
    where TFormula : struct, ILossFormula
{
    internal override double MaxCurvature => formula.MaxCurvature;

    public override double Value(ReadOnlySpan<double> predictions)
    {
        Check.Length(predictions, Rows);
        return Evaluate(0, predictions, [], []);
    }

    public override double Slopes(int firstRow, ReadOnlySpan<double> predictions, Span<double> slopes)
    {
        Check.Destination(slopes, predictions);
        return Evaluate(firstRow, predictions, slopes, []);
    }

    internal override double Derivatives(ReadOnlySpan<double> predictions, Span<double> slopes, Span<double> curvatures) =>
        Evaluate(0, predictions[..Rows], slopes[..Rows], curvatures[..Rows]);

    private protected override double Link(double mean) => formula.Link(mean);

    private protected override void CheckTargets(ReadOnlySpan<double> values, string name)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!formula.Accepts(values[i]))
                Check.Fail(name, $"{name}[{i}] is {values[i]}, but {formula.Requirement}.");
        }
    }

    private double Evaluate(int first, ReadOnlySpan<double> predictions, Span<double> slopes, Span<double> curvatures)
    {
        int count = predictions.Length;
        ReadOnlySpan<double> weights = Weights.IsEmpty ? [] : Weights.Slice(first, count);
        return Simd.Sweep(
            new Evaluation(formula, Targets.Slice(first, count), new(1, weights), predictions, slopes, curvatures), count).A;
    }

    private readonly ref struct Evaluation(
        TFormula formula, ReadOnlySpan<double> targets, Scaled weights, ReadOnlySpan<double> predictions,
        Span<double> slopes, Span<double> curvatures) : ISweep
    {
        private readonly ReadOnlySpan<double> targets = targets, predictions = predictions;
        private readonly Scaled weights = weights;
        private readonly Span<double> slopes = slopes, curvatures = curvatures;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>
        {
            // A row of weight zero must count for nothing even where its own loss would overflow.
            T weight = weights.Load<T>(i), u = T.IfLess(T.Zero, weight, T.Load(predictions, i), T.Zero);
            sums.A += weight * formula.Evaluate(T.Load(targets, i), u, out T slope, out T curvature);
            if (!slopes.IsEmpty)
                (weight * slope).Store(slopes, i);
            if (!curvatures.IsEmpty)
                (weight * curvature).Store(curvatures, i);
        }
    }
}
