using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>Weighted statistics of the columns of a dense or CSC matrix, a pass each. Empty weights stand for ones.</summary>
internal static class ColumnMoments
{
    public static void Means(Matrix matrix, ReadOnlySpan<double> weights, double totalWeight, Span<double> means)
    {
        matrix.MultiplyTransposed(weights.IsEmpty ? Enumerable.Repeat(1.0, matrix.Rows).ToArray() : weights, means);
        Vectors.Scale(1 / totalWeight, means, means);
    }

    /// <summary>
    /// squares[j] = Σ wᵢ (aᵢⱼ − centers[j])², which is NaN if the column has a NaN or an infinity, whatever its weight.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void SquaredDeviations(
        Matrix matrix, ReadOnlySpan<double> weights, double totalWeight, ReadOnlySpan<double> centers, Span<double> squares)
    {
        if (matrix is SparseMatrix sparse)
        {
            for (int j = 0; j < squares.Length; j++)
                squares[j] = OfSparseColumn(sparse.LineIndices(j), sparse.Line(j), weights, totalWeight, centers[j]);
            return;
        }

        ReadOnlyMatrixSpan dense = ((DenseMatrix)matrix).Span;
        squares.Clear();
        if (!dense.IsRowMajor)
        {
            for (int j = 0; j < squares.Length; j++)
                squares[j] = Simd.Sweep(new DownColumn(dense.Line(j), new(1, weights), centers[j]), dense.Rows).A;
            return;
        }

        for (int i = 0; i < dense.Rows; i += 4)
        {
            Row a = new(dense, weights, i), b = new(dense, weights, i + 1);
            Row c = new(dense, weights, i + 2), d = new(dense, weights, i + 3);
            Simd.Sweep(new AlongRows(a, b, c, d, centers, squares), dense.Columns);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static double OfSparseColumn(
        ReadOnlySpan<int> rows, ReadOnlySpan<double> values, ReadOnlySpan<double> weights, double totalWeight, double center)
    {
        double squares = 0, storedWeight = 0;
        for (int k = 0; k < rows.Length; k++)
        {
            double weight = weights.IsEmpty ? 1 : weights[rows[k]], deviation = values[k] - center;
            squares += weight * deviation * deviation;
            storedWeight += weight;
        }

        // The zeros carry the rest of the weight, unless that is only the rounding of two sums.
        double rest = totalWeight - storedWeight;
        return rest > 1e-11 * totalWeight ? squares + rest * center * center : squares;
    }

    private readonly ref struct DownColumn(ReadOnlySpan<double> column, Scaled weights, double center) : ISweep
    {
        private readonly ReadOnlySpan<double> column = column;
        private readonly Scaled weights = weights;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>
        {
            T deviation = T.Load(column, i) - T.Of(center);
            sums.A += weights.Load<T>(i) * deviation * deviation;
        }
    }

    /// <summary>A row with its weight. Past the end it is the last row at weight zero.</summary>
    private readonly ref struct Row(ReadOnlyMatrixSpan matrix, ReadOnlySpan<double> weights, int row)
    {
        private readonly ReadOnlySpan<double> values = matrix.Line(Math.Min(row, matrix.Rows - 1));
        private readonly double weight = row >= matrix.Rows ? 0 : weights.IsEmpty ? 1 : weights[row];

        [MethodImpl(Simd.Inline)]
        public T AddTo<T>(T sum, T center, int i) where T : struct, ILanes<T>
        {
            T deviation = T.Load(values, i) - center;
            return T.MultiplyAdd(weight * deviation, deviation, sum);
        }
    }

    private readonly ref struct AlongRows(Row a, Row b, Row c, Row d, ReadOnlySpan<double> centers, Span<double> squares) : ISweep
    {
        private readonly Row a = a, b = b, c = c, d = d;
        private readonly ReadOnlySpan<double> centers = centers;
        private readonly Span<double> squares = squares;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>
        {
            T center = T.Load(centers, i);
            d.AddTo(c.AddTo(b.AddTo(a.AddTo(T.Load(squares, i), center, i), center, i), center, i), center, i).Store(squares, i);
        }
    }
}
