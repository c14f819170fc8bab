using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>
/// The model of a dense design, through the members' Gram matrix. A move costs one of its columns, whatever the rows.
/// </summary>
internal sealed class GramModel : QuadraticModel
{
    private const int BlockRows = 512, BlockColumns = 96, SpareRows = 64;

    // A matrix product does about this many multiplications in the time that a pass takes to read one value.
    private const double ProductSpeed = 8;

    private readonly bool constantHessian;
    private readonly GatheredColumns columns;
    private readonly MatrixMultiplier multiplier;
    private readonly Cholesky cholesky;
    private readonly AlignedBuffer gram, factor, weighted, curvatures, slopes, jump;
    private readonly int[] support;
    private int order, stride, generation;

    public GramModel(
        DesignMatrix design, ActiveSet set, bool constantHessian, int mostMembers, long bytes, Backend backend, WorkerTeam team)
        : base(design, set)
    {
        long values = Math.Min(bytes / sizeof(double), 1L << 30);
        Capacity = Math.Min(mostMembers, Math.Max((int)Math.Sqrt(0.45 * values), 16));
        support = new int[Math.Min(Capacity, (int)Math.Sqrt(0.2 * values) + 1)];
        long gathered =
            Math.Min((long)AlignedBuffer.RoundUp(design.Rows) * Capacity, Math.Max((long)(0.35 * values), 8L * Capacity));

        this.constantHessian = constantHessian;
        columns = new(design, set, gathered, team);
        (multiplier, cholesky) = (backend.CreateMultiplier(team), backend.CreateCholesky(support.Length, team));
        gram = AlignedBuffer.Uninitialized((long)Capacity * StrideFor(Capacity));
        factor = AlignedBuffer.Uninitialized((long)support.Length * support.Length);
        weighted = AlignedBuffer.Uninitialized(Math.Min(BlockRows, design.Rows) * Math.Min(BlockColumns, Capacity));
        AlignedBuffer Vector() => AlignedBuffer.Uninitialized(Capacity);
        (curvatures, slopes, jump) = (Vector(), Vector(), Vector());
    }

    public override int Capacity { get; }

    public override bool Extends => constantHessian;

    // A column admitted in vain costs its products with all the others.
    public override double Growth => 0.4;

    public override ReadOnlySpan<double> Curvatures => curvatures.Slice(0, order);

    private MatrixSpan Gram => new(gram, order, order, MatrixLayout.ColumnMajor, stride);

    public override void Expand(ReadOnlySpan<double> gradient, ReadOnlySpan<double> slopes, ReadOnlySpan<double> weights)
    {
        gradient.CopyTo(this.slopes);
        if (!constantHessian || generation != Set.Generation)
            (order, stride, generation) = (0, 0, Set.Generation);
        if (order < Set.Count)
            Extend(weights);
    }

    [MethodImpl(Simd.Hot)]
    public override double Slope(int k) => slopes[k];

    [MethodImpl(Simd.Hot)]
    public override void Move(int k, double distance)
    {
        DenseKernels.AddScaled(distance, gram.Slice(k * stride, order), slopes.Slice(0, order));
        Work += order / 2 + 50;
    }

    public override double ProposeJump(ReadOnlySpan<double> distances)
    {
        Span<double> change = jump.Slice(0, order);
        change.Clear();
        DenseKernels.AddLines(Gram, distances, change);
        return Vectors.Dot(distances, slopes.Slice(0, order)) + Vectors.Dot(distances, change) / 2;
    }

    public override void AcceptJump() => Vectors.AddScaled(1, jump.Slice(0, order), slopes.Slice(0, order));

    [MethodImpl(Simd.Hot)]
    public override bool TryNewtonStep(ReadOnlySpan<double> z, ActivePenalty penalty, double spent, Span<double> step)
    {
        int size = z.Length - z.Count(0.0);
        double cost = (double)size * size * (size / (3 * ProductSpeed) + 5);
        if (size == 0 || size > support.Length || spent < cost)
            return false;
        for (int k = 0, next = 0; k < z.Length; k++)
        {
            if (z[k] != 0)
                support[next++] = k;
        }

        // The slight ridge lets dependent columns through: the step then runs along their null space until a member reaches zero.
        var hessian = new MatrixSpan(factor, size, size, MatrixLayout.ColumnMajor);
        Span<double> solution = jump.Slice(0, size);
        for (int a = 0; a < size; a++)
        {
            int k = support[a];
            Span<double> source = Gram.Line(k), target = hessian.Line(a);
            for (int b = 0; b < size; b++)
                target[b] = source[support[b]];
            target[a] = (1 + 1e-12) * curvatures[k] + penalty.Curvature(k);
            solution[a] = -slopes[k] - penalty.Slope(k, z[k]);
        }

        Work += cost;
        step.Clear();
        if (cholesky.Factor(hessian))
        {
            cholesky.Solve(hessian, solution);
            for (int a = 0; a < size; a++)
                step[support[a]] = solution[a];
        }
        return true;
    }

    public override void Combine(ReadOnlySpan<double> weights, Span<double> result)
    {
        result.Clear();
        for (int row = 0; row < result.Length; row += columns.PanelRows)
        {
            ReadOnlyMatrixSpan panel = columns.Panel(row);
            DenseKernels.AddLines(panel, weights, result.Slice(row, panel.Rows));
        }
    }

    public override void Correlate(ReadOnlySpan<double> y, Span<double> result)
    {
        result.Clear();
        for (int row = 0; row < y.Length; row += columns.PanelRows)
        {
            ReadOnlyMatrixSpan panel = columns.Panel(row);
            DenseKernels.DotLines(panel, y.Slice(row, panel.Rows), jump.Slice(0, result.Length));
            Vectors.AddScaled(1, jump.Slice(0, result.Length), result);
        }
    }

    // The stride follows the order, so that a small Gram matrix is compact in cache; it is never a power of two.
    private static int StrideFor(int order) => AlignedBuffer.RoundUp(order + SpareRows) | 8;

    [MethodImpl(Simd.Hot)]
    private void Extend(ReadOnlySpan<double> weights)
    {
        int known = order;
        order = Set.Count;
        if (order > stride)
        {
            int wider = StrideFor(order);
            for (int k = known - 1; k > 0; k--)
                gram.Slice(k * stride, known).CopyTo(gram.Slice(k * wider, known));
            stride = wider;
        }

        MatrixSpan all = Gram;
        all.Lines(known, order - known).Clear();
        for (int row = 0; row < Design.Rows; row += columns.PanelRows)
            AddUpperTriangle(columns.Panel(row), weights.IsEmpty ? [] : weights[row..], known);
        for (int k = known; k < order; k++)
        {
            for (int i = 0; i < k; i++)
                all[k, i] = all[i, k];

            // Far out on a logistic curve the curvature vanishes, and an undamped step would be infinite.
            double norm = Design.Norms[Set.Columns[k]];
            curvatures[k] = Math.Max(all[k, k], 1e-12 * norm * norm);
        }
        Work += (double)Design.Rows * (order - known) * (4 + (order + known) / (2 * ProductSpeed));
    }

    private void AddUpperTriangle(ReadOnlyMatrixSpan panel, ReadOnlySpan<double> weights, int firstColumn)
    {
        for (int row = 0; row < panel.Rows; row += BlockRows)
        {
            int rows = Math.Min(BlockRows, panel.Rows - row);
            for (int column = firstColumn; column < order; column += BlockColumns)
            {
                int count = Math.Min(BlockColumns, order - column), end = column + count;
                ReadOnlyMatrixSpan block = panel.Block(row, column, rows, count);
                if (!weights.IsEmpty)
                {
                    var copy = new MatrixSpan(weighted, rows, count, MatrixLayout.ColumnMajor);
                    for (int k = 0; k < count; k++)
                        Vectors.Multiply(block.Line(k), weights.Slice(row, rows), copy.Line(k));
                    block = copy;
                }
                multiplier.Gemm(1, panel.Block(row, 0, rows, end).Transposed, block, 1, Gram.Block(0, column, end, count));
            }
        }
    }
}
