namespace HpcDc.Solvers;

/// <summary>
/// The loss of a design at the current point: its value, its derivatives in each row, and its gradient in every column.
/// </summary>
internal sealed class LossState(DesignMatrix design, RowLoss loss, WorkerTeam team)
{
    private readonly AlignedBuffer predictions = AlignedBuffer.Uninitialized(design.Rows);
    private readonly AlignedBuffer slopes = AlignedBuffer.Uninitialized(design.Rows);
    private readonly AlignedBuffer curvatures = AlignedBuffer.Uninitialized(loss.IsQuadratic ? 0 : design.Rows);
    private readonly AlignedBuffer gradient = AlignedBuffer.Uninitialized(design.Dimension);

    public LinearOperator Operator { get; } = design.CreateOperator(team);

    public RowLoss Loss => loss;

    public double Value { get; private set; }

    public Span<double> Predictions => predictions;

    public ReadOnlySpan<double> Slopes => slopes;

    /// <summary>Empty stands for ones.</summary>
    public ReadOnlySpan<double> Curvatures => loss.IsQuadratic ? loss.Weights : curvatures;

    public Span<double> Gradient => gradient;

    /// <summary>Whether the gradient is only a bound, outside the working set that was last solved.</summary>
    public bool IsBounded { get; private set; }

    /// <summary>Evaluates everything, in one pass.</summary>
    public void MoveTo(ReadOnlySpan<double> x)
    {
        (Value, IsBounded) = (Operator.Gradient(x, loss, predictions, slopes, gradient), false);
        if (!loss.IsQuadratic)
            UpdateRows();
    }

    /// <summary>After a change to the predictions.</summary>
    public void UpdateRows() =>
        Value = loss.IsQuadratic ? loss.Slopes(0, predictions, slopes) : loss.Derivatives(predictions, slopes, curvatures);

    /// <summary>After <see cref="UpdateRows"/>: the gradient, or bounds on it if <paramref name="coarse"/> can give them.</summary>
    public void UpdateGradient(CoarseGradient? coarse)
    {
        IsBounded = coarse?.TryBound(slopes, CurrentScale(), team, gradient) == true;
        if (!IsBounded)
            Operator.ApplyAdjoint(slopes, gradient);
    }

    /// <summary>
    /// The largest gradient that a column of unit norm could have in a model without features. It spoils the state.
    /// </summary>
    public double NullScale()
    {
        loss.NullSlopes(design.HasIntercept, predictions, slopes);
        double scale = RowNorm(slopes, -1);

        // Targets that are constant but for rounding leave slopes that are nothing but rounding.
        return Math.Max(scale, 1e-7 * RowNorm(loss.Targets, 1));
    }

    /// <summary>As <see cref="NullScale"/>, at the current point.</summary>
    public double CurrentScale() => RowNorm(slopes, -1);

    /// <summary>√Σ wᵢ^power·vᵢ² over the rows that count.</summary>
    private double RowNorm(ReadOnlySpan<double> values, int power)
    {
        ReadOnlySpan<double> weights = loss.Weights;
        if (weights.IsEmpty)
            return Vectors.Norm(values);
        double sum = 0;
        for (int i = 0; i < values.Length; i++)
            sum += weights[i] > 0 ? values[i] * values[i] * (power > 0 ? weights[i] : 1 / weights[i]) : 0;
        return Math.Sqrt(sum);
    }
}
