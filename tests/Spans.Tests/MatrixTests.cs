namespace HpcDc.Spans.Tests;

public class MatrixTests
{
    public static MatrixTheoryData<Storage, int> StoragesAndThreads => new(Enum.GetValues<Storage>(), [1, 3]);

    [Theory]
    [MemberData(nameof(StoragesAndThreads))]
    public void Products_and_the_gradient_match_the_definition(Storage storage, int threads)
    {
        var random = new Random(3);
        using var team = new WorkerTeam(threads);
        foreach ((int rows, int columns) in new[] { (1, 1), (3, 17), (9, 2), (37, 41), (1203, 211), (19, 9001) })
        {
            DenseMatrix dense = random.ThinnedMatrix(rows, columns, 0.6);
            Matrix matrix = dense.StoredAs(storage);
            double[] x = random.Spikes(columns, (columns + 1) / 2), u = dense.Times(x), cubes = [.. u.Select(v => v * v * v)];
            double[] predictions = new double[rows], slopes = new double[rows], gradient = new double[columns];
            double[] scratch = new double[MatrixProducts.ScratchLength(matrix, team)], expected = dense.Transpose().Times(cubes);

            double value = MatrixProducts.Gradient(matrix, x, new Quartic(), predictions, slopes, gradient, team, scratch);
            Assert.Equal(u.Sum(v => v * v * v * v / 4), value, 1e-12 * value);
            Close.Vectors(u, predictions, 1e-13);
            Close.Vectors(expected, gradient, 1e-12);

            MatrixProducts.Multiply(matrix, transposed: false, x, slopes, team, scratch);
            Close.Vectors(u, slopes, 1e-13);
            Array.Fill(gradient, double.NaN);
            MatrixProducts.Multiply(matrix, transposed: true, cubes, gradient, team, scratch);
            Close.Vectors(expected, gradient, 1e-12);
        }
    }

    [Theory]
    [InlineData(Storage.RowMajor)]
    [InlineData(Storage.ColumnMajor)]
    [InlineData(Storage.Csr)]
    [InlineData(Storage.Csc)]
    public void A_value_that_is_not_finite_is_named_by_row_and_column(Storage storage)
    {
        Matrix a = DenseMatrix.RowMajor(new[] { 1, 0, 2, 0, 0, double.NaN }, 2, 3).StoredAs(storage);
        Assert.Contains("a[1, 2] is NaN", Assert.Throws<ArgumentException>(() => Check.Finite(a)).Message);
    }

    [Fact]
    public void A_size_that_overflows_32_bits_is_refused() =>
        Assert.Contains("4294967296 values", Assert.Throws<ArgumentException>(() => DenseMatrix.RowMajor(default, 65536, 65536)).Message);

    [Theory]
    [InlineData(new[] { 0, 2, 2 }, new[] { 1, 0 }, "In row 0, column index 0")]
    [InlineData(new[] { 0, 1, 2 }, new[] { 0, 3 }, "In row 1, column index 3")]
    [InlineData(new[] { 0, 5, 2 }, new[] { 0, 1 }, "starts[1] is 5")]
    [InlineData(new[] { 0, 2 }, new[] { 0, 1 }, "need 3 starts")]
    public void A_broken_sparse_structure_is_refused(int[] starts, int[] indices, string message) =>
        Assert.Contains(message, Assert.Throws<ArgumentException>(() => SparseMatrix.Csr(starts, indices, new double[2], 2, 3)).Message);

    private sealed class Quartic : IRowFunction
    {
        public double Slopes(int firstRow, ReadOnlySpan<double> predictions, Span<double> slopes)
        {
            double value = 0;
            for (int i = 0; i < slopes.Length; i++)
            {
                slopes[i] = predictions[i] * predictions[i] * predictions[i];
                value += slopes[i] * predictions[i] / 4;
            }
            return value;
        }
    }
}
