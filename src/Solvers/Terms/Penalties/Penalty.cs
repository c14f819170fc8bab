namespace HpcDc.Solvers;

/// <summary>The families of <see cref="Penalty"/>.</summary>
public enum PenaltyKind
{
    /// <summary>See <see cref="Penalty.L1"/>.</summary>
    L1,

    /// <summary>See <see cref="Penalty.L1MinusL2"/>.</summary>
    L1MinusL2,

    /// <summary>See <see cref="Penalty.CappedL1"/>.</summary>
    CappedL1,

    /// <summary>See <see cref="Penalty.CappedL1MinusL2"/>.</summary>
    CappedL1MinusL2,

    /// <summary>See <see cref="Penalty.Mcp"/>.</summary>
    Mcp,

    /// <summary>See <see cref="Penalty.Scad"/>.</summary>
    Scad,

    /// <summary>See <see cref="Penalty.LogSum"/>.</summary>
    LogSum,

    /// <summary>See <see cref="Penalty.ElasticNet"/>.</summary>
    ElasticNet,
}

/// <summary>How a penalty is written as h − g for an algorithm.</summary>
public enum PenaltySplit
{
    /// <summary>h is convex, and all that is concave goes to g. For the proximal DCA family.</summary>
    Convex,

    /// <summary>h is the whole sum over coordinates, with its exact prox; g is the l2 norm, if any. For BDR and PSAE.</summary>
    Separable,

    /// <summary>h is the whole penalty. For ADMM; capped-l1-l2 has no such prox.</summary>
    Whole,
}

/// <summary>A penalty that favours sparse vectors. It describes the penalty and is immutable, so it can be shared.</summary>
public sealed record Penalty
{
    private Penalty(PenaltyKind kind, double lambda, double parameter = 0) => (Kind, Lambda, Parameter) = (kind, lambda, parameter);

    /// <summary>The family.</summary>
    public PenaltyKind Kind { get; }

    /// <summary>The strength λ ≥ 0.</summary>
    public double Lambda { get; init => field = Check.Nonnegative(value, "lambda"); }

    /// <summary>The family's second number (the cap, γ, ε or the l1 ratio), or 0 if it has none.</summary>
    public double Parameter { get; }

    /// <summary>Whether x ≥ 0 is required as well.</summary>
    public bool Nonnegative { get; init; }

    /// <summary>
    /// A factor on λ for each coordinate, or empty for ones. Zero leaves a coordinate unpenalised. The l2 norm becomes ‖factors ∘
    /// x‖₂.
    /// </summary>
    public ReadOnlyMemory<double> Factors
    {
        get;
        init
        {
            for (int i = 0; i < value.Length; i++)
            {
                if (!(value.Span[i] >= 0 && double.IsFinite(value.Span[i])))
                    Check.Nonnegative(value.Span[i], $"The penalty factor at index {i}");
            }
            field = value.ToArray();
        }
    }

    /// <summary>Whether every critical point of a convex loss plus this penalty is a global minimum.</summary>
    public bool IsConvex => Kind is PenaltyKind.L1 or PenaltyKind.ElasticNet;

    /// <summary>Whether the penalty subtracts the l2 norm, and so is zero or less along the axes.</summary>
    public bool SubtractsL2 => Kind is PenaltyKind.L1MinusL2 or PenaltyKind.CappedL1MinusL2;

    /// <summary>λ‖x‖₁.</summary>
    public static Penalty L1(double lambda) => new(PenaltyKind.L1, lambda);

    /// <summary>λ(‖x‖₁ − ‖x‖₂). It is zero on vectors with one nonzero, so no λ forces the answer to zero.</summary>
    public static Penalty L1MinusL2(double lambda) => new(PenaltyKind.L1MinusL2, lambda);

    /// <summary>λ Σ min(|xᵢ|, cap).</summary>
    public static Penalty CappedL1(double lambda, double cap) => new(PenaltyKind.CappedL1, lambda, Check.Positive(cap));

    /// <summary>
    /// λ(Σ min(|xᵢ|, cap) − ‖x‖₂). It is unbounded below, so with fewer rows than columns only local minima exist.
    /// </summary>
    public static Penalty CappedL1MinusL2(double lambda, double cap) =>
        new(PenaltyKind.CappedL1MinusL2, lambda, Check.Positive(cap));

    /// <summary>The minimax concave penalty: Σ λ|xᵢ| − xᵢ²/(2γ) up to |xᵢ| = γλ, and constant beyond.</summary>
    public static Penalty Mcp(double lambda, double gamma = 3) => new(PenaltyKind.Mcp, lambda, Check.Positive(gamma));

    /// <summary>Smoothly clipped absolute deviation: slope λ up to |xᵢ| = λ, falling linearly to zero at γλ.</summary>
    public static Penalty Scad(double lambda, double gamma = 3.7) =>
        new(PenaltyKind.Scad, lambda,
            gamma > 1 && double.IsFinite(gamma) ? gamma : throw Check.OutOfRange(nameof(gamma), gamma, "above 1"));

    /// <summary>λ Σ log(1 + |xᵢ|/ε).</summary>
    public static Penalty LogSum(double lambda, double epsilon = 1) => new(PenaltyKind.LogSum, lambda, Check.Positive(epsilon));

    /// <summary>λ(α‖x‖₁ + (1 − α)‖x‖₂²/2), where α is <paramref name="l1Ratio"/>.</summary>
    public static Penalty ElasticNet(double lambda, double l1Ratio = 0.5) =>
        new(PenaltyKind.ElasticNet, lambda,
            l1Ratio is >= 0 and <= 1 ? l1Ratio : throw Check.OutOfRange(nameof(l1Ratio), l1Ratio, "from 0 to 1"));

    /// <summary>A penalty by its family, for configuration that is read at run time.</summary>
    /// <param name="kind">The family.</param>
    /// <param name="lambda">The strength.</param>
    /// <param name="parameter">The family's second number, or null for its default. A cap has no default.</param>
    public static Penalty Of(PenaltyKind kind, double lambda, double? parameter = null) => kind switch
    {
        PenaltyKind.L1 => L1(lambda),
        PenaltyKind.L1MinusL2 => L1MinusL2(lambda),
        PenaltyKind.CappedL1 => CappedL1(lambda, parameter ?? 0),
        PenaltyKind.CappedL1MinusL2 => CappedL1MinusL2(lambda, parameter ?? 0),
        PenaltyKind.Mcp => parameter is double gamma ? Mcp(lambda, gamma) : Mcp(lambda),
        PenaltyKind.Scad => parameter is double gamma ? Scad(lambda, gamma) : Scad(lambda),
        PenaltyKind.LogSum => parameter is double epsilon ? LogSum(lambda, epsilon) : LogSum(lambda),
        PenaltyKind.ElasticNet => parameter is double ratio ? ElasticNet(lambda, ratio) : ElasticNet(lambda),
        _ => throw new ArgumentOutOfRangeException(nameof(kind)),
    };

    /// <summary>The name of a family on the command line and in model files, such as "l1-l2".</summary>
    public static string NameOf(PenaltyKind kind) => kind switch
    {
        PenaltyKind.L1 => "l1",
        PenaltyKind.L1MinusL2 => "l1-l2",
        PenaltyKind.CappedL1 => "capped-l1",
        PenaltyKind.CappedL1MinusL2 => "capped-l1-l2",
        PenaltyKind.Mcp => "mcp",
        PenaltyKind.Scad => "scad",
        PenaltyKind.LogSum => "log-sum",
        PenaltyKind.ElasticNet => "elastic-net",
        _ => throw new ArgumentOutOfRangeException(nameof(kind)),
    };

    /// <summary>The penalty at <paramref name="x"/>.</summary>
    public double Value(ReadOnlySpan<double> x) => SeparablePenalty.Of(this, x.Length).WholeValue(x);

    /// <summary>The problem of minimising <paramref name="loss"/> plus this penalty.</summary>
    /// <remarks>If the loss is over a design with an intercept, the intercept is neither penalised nor constrained.</remarks>
    public DcProblem AddTo(ISmoothTerm loss, PenaltySplit split = PenaltySplit.Convex)
    {
        ArgumentNullException.ThrowIfNull(loss);
        int count = loss is LinearLoss { Operator: DesignOperator design } ? design.Design.Features : loss.Dimension;
        return SeparablePenalty.Of(this, count).AddTo(loss, split);
    }
}
