namespace HpcDc.Testing;

/// <summary>Seeded synthetic data, for tests and benchmarks.</summary>
public static class Synthetic
{
    public static double NextGaussian(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    public static double[] Gaussian(this Random random, int length, double deviation = 1)
    {
        double[] values = new double[length];
        for (int i = 0; i < length; i++)
            values[i] = deviation * random.NextGaussian();
        return values;
    }

    /// <summary>Standard normal values at <paramref name="count"/> distinct places, and zero elsewhere.</summary>
    public static double[] Spikes(this Random random, int length, int count)
    {
        double[] values = new double[length];
        random.Gaussian(count).CopyTo(values, 0);
        random.Shuffle(values);
        return values;
    }

    public static DenseMatrix GaussianMatrix(this Random random, int rows, int columns, double deviation = 1) =>
        DenseMatrix.RowMajor(random.Gaussian(rows * columns, deviation), rows, columns);

    /// <summary>A densely stored matrix in which each entry is standard normal with that probability, else zero.</summary>
    public static DenseMatrix ThinnedMatrix(this Random random, int rows, int columns, double density) =>
        DenseMatrix.RowMajor(
            random.Gaussian(rows * columns).Select(v => random.NextDouble() < density ? v : 0).ToArray(), rows, columns);

    /// <summary>The same entries in another storage.</summary>
    public static Matrix StoredAs(this DenseMatrix matrix, Storage storage)
    {
        if (storage == Storage.RowMajor)
            return DenseMatrix.RowMajor(matrix.ToArray(), matrix.Rows, matrix.Columns);
        if (storage == Storage.ColumnMajor)
            return DenseMatrix.ColumnMajor(matrix.ToArray(MatrixLayout.ColumnMajor), matrix.Rows, matrix.Columns);

        List<int> starts = [0], indices = [];
        List<double> values = [];
        for (int row = 0; row < matrix.Rows; row++)
        {
            foreach (int column in Enumerable.Range(0, matrix.Columns).Where(column => matrix[row, column] != 0))
            {
                indices.Add(column);
                values.Add(matrix[row, column]);
            }
            starts.Add(values.Count);
        }
        return SparseMatrix.Csr(starts.ToArray(), indices.ToArray(), values.ToArray(), matrix.Rows, matrix.Columns)
            .ToLayout(storage == Storage.Csr ? MatrixLayout.RowMajor : MatrixLayout.ColumnMajor);
    }

    /// <summary>Ax by the definition, independent of the kernels.</summary>
    public static double[] Times(this Matrix matrix, double[] x) =>
        [.. Enumerable.Range(0, matrix.Rows)
            .Select(row => Enumerable.Range(0, matrix.Columns).Sum(column => matrix[row, column] * x[column]))];
}

public enum Storage
{
    RowMajor,
    ColumnMajor,
    Csr,
    Csc,
}
