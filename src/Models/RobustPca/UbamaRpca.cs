using System.Runtime.CompilerServices;

namespace HpcDc.Models;

/// <summary>Algorithm 5.2 of He and Zhang: the two steps that <see cref="Ubama"/> alternates for <see cref="RobustPca"/>.</summary>
/// <remarks>
/// <para>Problem: each capped term is a norm minus a convex function, as in min(|y|, κ) = |y| − max(|y| − κ, 0).</para>
/// <para>
/// Update, with R = P(X + Y − B): X⁺ thresholds the singular values of X + (λξ − R)/μ by λ/μ, where ξ = Σ uᵢvᵢᵀ over σᵢ(X) &gt; κ₁.
/// With R at X⁺, Y⁺ thresholds the entries of Y + (λτη − R)/ν by λτ/ν, where η is the sign of Y wherever |Y| &gt; κ₂.
/// The one SVD of a step also gives the next ξ and the objective.
/// </para>
/// <para>Stopping rule: the gradient mapping ‖(μ·ΔX, ν·ΔY)‖/λ over √rank, the norm of the nuclear norm's gradient.</para>
/// </remarks>
internal sealed class UbamaRpca : TwoBlockProblem, IRpcaWorkspace
{
    private readonly ObservedMatrix data;
    private readonly double mu, nu;
    private readonly MatrixMultiplier multiplier;
    private readonly ThinSvd svd;
    private readonly Ubama solver;
    private readonly AlignedBuffer blocks, subgradient, left, right, values;
    private int rank;

    public UbamaRpca(ObservedMatrix data, RpcaParameters parameters, RobustPcaOptions options, WorkerTeam team)
        : base(data.Size, data.Size)
    {
        (this.data, Parameters, mu, nu) = (data, parameters, options.Mu, options.Nu);
        (multiplier, svd) = (options.Provider.CreateMultiplier(team), options.Provider.CreateSvd(data.LineLength, data.Lines));
        (blocks, subgradient) = (AlignedBuffer.Uninitialized(2L * data.Size), AlignedBuffer.Uninitialized(data.Size));
        (left, right) =
            (AlignedBuffer.Uninitialized(data.LineLength * data.MaxRank), AlignedBuffer.Uninitialized(data.MaxRank * data.Lines));
        (values, solver) = (AlignedBuffer.Uninitialized(data.MaxRank), new(this));
    }

    public string Name => solver.Name;

    public RpcaParameters Parameters { get; }

    public ReadOnlySpan<double> SingularValues => values.Slice(0, rank);

    /// <summary>
    /// The parameters that the caller gave, and the others from a run of the default solver. Without continuation, small caps
    /// would freeze the first mistakes and the steps are as short as λ, so both are kept in proportion to what that run found.
    /// </summary>
    public static RpcaParameters Choose(ObservedMatrix data, RobustPcaOptions options, SolveOptions limits)
    {
        if (options is { Lambda: not null, Tau: not null, LowRankCap: not null, SparseCap: not null })
            return new(options.Lambda.Value, options.Tau.Value, options.LowRankCap.Value, options.SparseCap.Value);
        using var pilot = new ContinuationRpca(data, options, WorkerTeam.Solo);
        double[] lowRank = new double[data.Size];
        pilot.Solve(lowRank, limits);
        (RpcaParameters found, double least) = (pilot.Parameters, pilot.SingularValues is [.., double last] ? last : 0);
        double lambda = (options.Lambda ?? options.NoiseLevel) is null ? Math.Max(found.Lambda, least / 1000) : found.Lambda;
        double lowRankCap = options.LowRankCap ?? Math.Max(least / 2, lambda + Clutter(data, lowRank, options.Provider));
        return new(lambda, found.Tau, lowRankCap, options.SparseCap ?? Math.Max(data.Typical / 2, found.SparseCap));
    }

    public SolveResult Solve(Span<double> lowRank, Span<double> sparse, SolveOptions options, CancellationToken token)
    {
        Span<double> x = blocks.Slice(0, data.Size), y = blocks.Slice(data.Size, data.Size);
        lowRank.CopyTo(x);
        sparse.CopyTo(y);
        SolveResult result = solver.Solve(blocks, options, token);
        x.CopyTo(lowRank);
        y.CopyTo(sparse);
        return result;
    }

    public override void Start(BlockState state)
    {
        rank = 0;
        subgradient.Span.Clear();
        if (!state.First.ContainsAnyExcept(0))
            return;
        state.First.CopyTo(subgradient);
        Factor(subgradient, CappedShrinkage.Rounding(Vectors.Norm(state.First)));
    }

    public override void StepFirst(BlockStep move)
    {
        Span<double> next = move.Next.First;
        BlockState now = move.Current;
        Simd.Sweep(new LowRankDescent(data.Values, now.First, now.Second, subgradient, Parameters.Lambda, mu, next), data.Size);
        Factor(next, new(Parameters.Lambda / mu, double.PositiveInfinity));
        for (int j = 0; j < rank; j++)
            Vectors.Scale(values[j], LeftVectors(rank).Line(j), LeftVectors(rank).Line(j));
        multiplier.Gemm(1, LeftVectors(rank), RightVectors(rank), 0, data.Shape(next).Transposed);
    }

    public override void StepSecond(BlockStep move) =>
        Simd.Sweep(new SparseStep(data.Values, move.Next.First, move.Current.Second, Parameters, nu, move.Next.Second), data.Size);

    public override double Value(BlockState state)
    {
        Sums<double> sums = Simd.Sweep(new Terms(data.Values, state.First, state.Second, Parameters.SparseCap), data.Size);
        return Parameters.LowRankTerm(SingularValues) + Parameters.Tau * sums.A + sums.B / (2 * Parameters.Lambda);
    }

    public override double Residual(BlockStep move)
    {
        double first = Vectors.Distance(move.Next.First, move.Current.First);
        double second = Vectors.Distance(move.Next.Second, move.Current.Second);
        double residual = double.Hypot(mu * first, nu * second) / (Parameters.Lambda * Math.Sqrt(Math.Max(rank, 1)));
        return double.IsFinite(residual) ? residual : double.NaN;
    }

    /// <summary>The spectral norm of what a first step from zero takes in besides X: outliers, noise, and gaps read as zeros.</summary>
    private static double Clutter(ObservedMatrix data, double[] lowRank, Backend backend)
    {
        double[] rest = [.. lowRank.Select((value, k) => (double.IsNaN(data.Values[k]) ? 0 : data.Values[k]) - value)];
        var partial = new PartialSvd(data.Lines, data.LineLength, backend, WorkerTeam.Solo);
        partial.Reset();
        partial.Threshold(data.Shape(rest), new(double.MaxValue, double.MaxValue), steps: 10);
        return partial.LargestDropped;
    }

    /// <summary>X + Y − B where B is observed, and zero where it is NaN.</summary>
    [MethodImpl(Simd.Inline)]
    private static T Misfit<T>(T x, T y, T b) where T : struct, ILanes<T> => T.IfLess(T.Of(-1), T.Abs(b), x + y - b, T.Zero);

    // The SVD takes column-major matrices, so these are the factors of the transpose.
    private MatrixSpan LeftVectors(int count) => new(left, data.LineLength, count, MatrixLayout.ColumnMajor);

    private MatrixSpan RightVectors(int count) => new(right, count, data.Lines, MatrixLayout.ColumnMajor, data.MaxRank);

    /// <summary>Takes the thresholded SVD of <paramref name="matrix"/>, whose contents are lost, and ξ from it.</summary>
    private void Factor(Span<double> matrix, CappedShrinkage shrinkage)
    {
        svd.Decompose(data.Shape(matrix).Transposed, LeftVectors(data.MaxRank), values, RightVectors(data.MaxRank));
        int capped = 0;
        for (rank = 0; rank < values.Length && values[rank] > shrinkage.DeadZone; rank++)
        {
            values[rank] = shrinkage.Apply(values[rank]);
            capped += values[rank] > Parameters.LowRankCap ? 1 : 0;
        }
        multiplier.Gemm(1, LeftVectors(capped), RightVectors(capped), 0, data.Shape(subgradient).Transposed);
    }

    private readonly ref struct LowRankDescent(
        ReadOnlySpan<double> b, ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> xi, double lambda, double mu,
        Span<double> result) : ISweep
    {
        private readonly ReadOnlySpan<double> b = b, x = x, y = y, xi = xi;
        private readonly Span<double> result = result;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T> =>
            (T.Load(x, i) + (1 / mu) * (lambda * T.Load(xi, i) - Misfit(T.Load(x, i), T.Load(y, i), T.Load(b, i)))).Store(result, i);
    }

    private readonly ref struct SparseStep(
        ReadOnlySpan<double> b, ReadOnlySpan<double> x, ReadOnlySpan<double> y, RpcaParameters parameters, double nu, Span<double> result)
        : ISweep
    {
        private readonly ReadOnlySpan<double> b = b, x = x, y = y;
        private readonly Span<double> result = result;
        private readonly double weight = parameters.Sparse.Threshold, cap = parameters.SparseCap;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>
        {
            T old = T.Load(y, i), pull = T.IfLess(T.Of(cap), T.Abs(old), T.CopySign(T.Of(weight), old), T.Zero);
            Simd.Shrink(old + (1 / nu) * (pull - Misfit(T.Load(x, i), old, T.Load(b, i))), T.Of(weight / nu)).Store(result, i);
        }
    }

    private readonly ref struct Terms(ReadOnlySpan<double> b, ReadOnlySpan<double> x, ReadOnlySpan<double> y, double cap) : ISweep
    {
        private readonly ReadOnlySpan<double> b = b, x = x, y = y;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>
        {
            T misfit = Misfit(T.Load(x, i), T.Load(y, i), T.Load(b, i));
            sums.A += T.Min(T.Abs(T.Load(y, i)), T.Of(cap));
            sums.B += misfit * misfit;
        }
    }
}
