using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>The model of a sparse design, through the slope of each row. A move costs the nonzeros of one column.</summary>
/// <remarks>
/// Centring would fill the columns. Instead the intercept is kept at its optimum as one number, the shift, which amounts to
/// centring each column at its mean under the model's own weights.
/// </remarks>
internal sealed class ResidualModel(DesignMatrix design, ActiveSet set) : QuadraticModel(design, set)
{
    private const int FewestNewtonProducts = 12, MostNewtonProducts = 200;

    private readonly SparseMatrix matrix = (SparseMatrix)design.Matrix;
    private readonly AlignedBuffer rowSlopes = AlignedBuffer.Uninitialized(design.Rows);
    private readonly AlignedBuffer rowWeights = AlignedBuffer.Uninitialized(design.Rows);
    private readonly AlignedBuffer jump = AlignedBuffer.Uninitialized(design.Rows);
    private readonly AlignedBuffer curvatures = AlignedBuffer.Uninitialized(design.Dimension);
    private readonly AlignedBuffer weightedSums = AlignedBuffer.Uninitialized(design.Dimension);
    private readonly AlignedBuffer misfit = AlignedBuffer.Uninitialized(design.Dimension);
    private readonly AlignedBuffer direction = AlignedBuffer.Uninitialized(design.Dimension);
    private readonly int firstFeature = design.HasIntercept ? 1 : 0;

    // One over the total weight, or zero without an intercept, which then keeps the shift at zero.
    private double inverseWeight;
    private double shift, shiftJump;
    private int newtonProducts;

    public override int Capacity => Design.Dimension;

    public override bool Extends => false;

    public override double Growth => 1;

    public override ReadOnlySpan<double> Curvatures => curvatures.Slice(0, Set.Count);

    [MethodImpl(Simd.Hot)]
    public override void Expand(ReadOnlySpan<double> gradient, ReadOnlySpan<double> slopes, ReadOnlySpan<double> weights)
    {
        slopes.CopyTo(rowSlopes);
        if (weights.IsEmpty)
            rowWeights.Span.Fill(1);
        else
            weights.CopyTo(rowWeights);
        inverseWeight = Design.HasIntercept
            ? 1 / Math.Max(Vectors.Sum(rowWeights), 1e-12 * Design.Norms[^1] * Design.Norms[^1])
            : 0;
        shift = -Vectors.Sum(slopes) * inverseWeight;

        (curvatures[0], newtonProducts) = (0, FewestNewtonProducts);
        for (int k = firstFeature; k < Set.Count; k++)
        {
            int j = Set.Columns[k];
            (double sum, double squares) = matrix.Compressed(j).Moments(rowWeights);
            double scale = Design.InverseScales[j], norm = Design.Norms[j];
            weightedSums[k] = sum;
            curvatures[k] =
                Math.Max(scale * scale * Math.Max(squares - sum * sum * inverseWeight, 1e-14 * squares), 1e-12 * norm * norm);
        }
    }

    public override double Slope(int k) => Correlation(k, rowSlopes, shift);

    [MethodImpl(Simd.Hot)]
    public override void Move(int k, double distance)
    {
        int j = Set.Columns[k];
        SparseLine column = matrix.Compressed(j);
        double coefficient = distance * Design.InverseScales[j];
        column.AddWeighted(coefficient, rowWeights, rowSlopes);
        shift -= coefficient * weightedSums[k] * inverseWeight;
        Work += column.Count;
    }

    public override double ProposeJump(ReadOnlySpan<double> distances)
    {
        (double slope, double curvature) = Weigh(distances);
        return slope + curvature / 2;
    }

    public override void AcceptJump()
    {
        Vectors.AddScaled(1, jump, rowSlopes);
        shift += shiftJump;
    }

    // Preconditioned conjugate gradients on the support. A product costs about a sweep, and each attempt may take twice the last's.
    [MethodImpl(Simd.Hot)]
    public override bool TryNewtonStep(ReadOnlySpan<double> z, ActivePenalty penalty, double spent, Span<double> step)
    {
        double productCost = 0;
        for (int k = firstFeature; k < z.Length; k++)
            productCost += z[k] == 0 ? 0 : 2 * matrix.Compressed(Set.Columns[k]).Count + 10;
        if (productCost == 0 || spent < newtonProducts * productCost / 2)
            return false;

        Span<double> r = misfit.Slice(0, z.Length), p = direction.Slice(0, z.Length);
        for (int k = 0; k < z.Length; k++)
            (r[k], p[k], step[k]) = (k < firstFeature || z[k] == 0 ? 0 : -Slope(k) - penalty.Slope(k, z[k]), 0, 0);
        double before = double.PositiveInfinity, goal = 0;
        for (int product = 0; product < newtonProducts; product++)
        {
            double size = 0, ridge = 0;
            for (int k = firstFeature; k < z.Length; k++)
                size += r[k] * r[k] / (curvatures[k] + penalty.Curvature(k));
            if (!(size > (goal = product == 0 ? 1e-8 * size : goal)))
                break;
            for (int k = firstFeature; k < z.Length; k++)
            {
                p[k] = r[k] / (curvatures[k] + penalty.Curvature(k)) + size / before * p[k];
                ridge += Ridge(k) * p[k] * p[k];
            }

            double length = size / (Weigh(p).Curvature + ridge);
            for (int k = firstFeature; k < z.Length; k++)
                r[k] -= z[k] == 0 ? 0 : length * (Correlation(k, jump, shiftJump) + Ridge(k) * p[k]);
            Vectors.AddScaled(length, p, step);
            (before, Work) = (size, Work + productCost);
        }
        newtonProducts = Math.Min(2 * newtonProducts, MostNewtonProducts);
        return true;

        // The slight extra keeps a step along dependent columns finite.
        double Ridge(int k) => penalty.Curvature(k) + 1e-12 * curvatures[k];
    }

    public override void Finish(ReadOnlySpan<double> origin, Span<double> z)
    {
        if (!Design.HasIntercept)
            return;
        z[0] = origin[0] + shift;
        for (int k = 1; k < z.Length; k++)
            z[0] += (z[k] - origin[k]) * Offset(k);
    }

    public override void Combine(ReadOnlySpan<double> weights, Span<double> result)
    {
        AddStored(weights, result);
        if (!Design.HasIntercept)
            return;
        double constant = weights[0];
        for (int k = 1; k < weights.Length; k++)
            constant -= weights[k] * Offset(k);
        Vectors.Shift(result, constant, result);
    }

    [MethodImpl(Simd.Hot)]
    public override void Correlate(ReadOnlySpan<double> y, Span<double> result)
    {
        double total = result[0] = Vectors.Sum(y);
        for (int k = firstFeature; k < result.Length; k++)
        {
            int j = Set.Columns[k];
            result[k] = Design.InverseScales[j] * matrix.Compressed(j).Dot(y) - total * Offset(k);
        }
    }

    /// <summary>The scaled column of member k against the slopes rows + weights·constant.</summary>
    [MethodImpl(Simd.Hot)]
    private double Correlation(int k, ReadOnlySpan<double> rows, double constant)
    {
        int j = Set.Columns[k];
        SparseLine column = matrix.Compressed(j);
        Work += column.Count + 10;
        return Design.InverseScales[j] * (column.Dot(rows) + constant * weightedSums[k]);
    }

    /// <summary>
    /// The model's derivatives along a move. It leaves the changes of the rows' slopes and of the shift in the jump.
    /// </summary>
    private (double Slope, double Curvature) Weigh(ReadOnlySpan<double> distances)
    {
        AddStored(distances, jump);
        Sums<double> sums = Simd.Sweep(new Weighing(rowSlopes, rowWeights, jump), jump.Length);
        shiftJump = -sums.B * inverseWeight;
        return (sums.A + shift * sums.B, Math.Max(sums.C + shiftJump * sums.B, 0));
    }

    /// <summary>What centring takes off the scaled column of member k.</summary>
    private double Offset(int k) => Design.Centers[Set.Columns[k]] * Design.InverseScales[Set.Columns[k]];

    /// <summary>result = Σ weights[k]·(scaled but uncentred column of member k).</summary>
    [MethodImpl(Simd.Hot)]
    private void AddStored(ReadOnlySpan<double> weights, Span<double> result)
    {
        result.Clear();
        for (int k = firstFeature; k < weights.Length; k++)
        {
            int j = Set.Columns[k];
            if (weights[k] != 0)
                matrix.Compressed(j).AddScaled(weights[k] * Design.InverseScales[j], result);
        }
    }

    /// <summary>Sums r·δ, w·δ and w·δ², and replaces δ by w ∘ δ.</summary>
    private readonly ref struct Weighing(ReadOnlySpan<double> slopes, ReadOnlySpan<double> weights, Span<double> change) : ISweep
    {
        private readonly ReadOnlySpan<double> slopes = slopes, weights = weights;
        private readonly Span<double> change = change;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>
        {
            T plain = T.Load(change, i), weighted = plain * T.Load(weights, i);
            sums.A += plain * T.Load(slopes, i);
            sums.B += weighted;
            sums.C += plain * weighted;
            weighted.Store(change, i);
        }
    }
}
