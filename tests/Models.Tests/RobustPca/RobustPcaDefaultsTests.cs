namespace HpcDc.Models.Tests;

/// <summary>What the default options recover.</summary>
public sealed class RobustPcaDefaultsTests
{
    private static readonly Dictionary<string, LowRankRecipe> Hard = new()
    {
        ["small"] = new(30, 20, 2),
        ["wide"] = new(30, 1500, 3),
        ["tall"] = new(1500, 30, 3),
        ["geometric spectrum"] = new(256, 256, 40) { Spectrum = k => Math.Pow(0.9, k) },
        ["harmonic spectrum"] = new(200, 200, 30) { Spectrum = k => 1.0 / (k + 1) },
        ["high rank"] = new(120, 120, 22),
        ["no outliers"] = new(100, 120, 4) { OutlierShare = 0 },
        ["many outliers"] = new(150, 150, 4) { OutlierShare = 0.25 },
        ["one-sided outliers"] = new(150, 150, 4) { OutlierShare = 0.15, Outliers = (5, 10) },
        ["huge outliers"] = new(100, 100, 4) { Outliers = (-1e12, 1e12) },
        ["mostly missing"] = new(200, 200, 4) { Observed = 0.3 },
        ["uneven rows"] = new(120, 120, 4) { RowSpread = 0.7 },
    };

    public static TheoryData<string> HardNames => [.. Hard.Keys];

    [Theory]
    [InlineData(256, 5)]
    [InlineData(512, 3)]
    [InlineData(768, 2)]
    [InlineData(1024, 2)]
    public void Table_3_has_the_true_rank_and_share_of_outliers(int n, int seeds)
    {
        for (int seed = 100; seed < 100 + seeds; seed++)
        {
            LowRankSample sample = new LowRankRecipe(n, n, n / 32).Draw(seed);
            Split found = Split.Of(sample.Data);
            found.AssertFound(sample.LowRank, n / 32, 1.2e-3);
            Assert.InRange(found.Summary.OutlierShare, 0.048, 0.053);
            Assert.InRange(found.Summary.NoiseLevel, 0.01, 0.012);
            Assert.InRange(found.Result.Iterations, 1, 35);
        }
    }

    [Theory]
    [MemberData(nameof(HardNames))]
    public void Other_problems_come_near_least_squares_on_the_clean_entries(string name)
    {
        LowRankRecipe recipe = Hard[name];
        double freedom = recipe.Rank * (recipe.Rows + recipe.Columns - recipe.Rank);
        double clean = recipe.Observed * (1 - recipe.OutlierShare);
        for (int seed = 100; seed < 103; seed++)
        {
            LowRankSample sample = recipe.Draw(seed);
            double leastSquaresError = recipe.Noise * Math.Sqrt(freedom / clean) / Vectors.Norm(sample.LowRank);
            Split.Of(sample.Data).AssertFound(sample.LowRank, recipe.Rank, 1.3 * leastSquaresError);
        }
    }

    [Theory]
    [InlineData(1000)]
    [InlineData(0.001)]
    [InlineData(1e80)]
    [InlineData(1e-80)]
    public void The_answer_scales_with_the_data(double scale)
    {
        var recipe = new LowRankRecipe(100, 130, 5);
        Split plain = Split.Of(recipe.Draw(7).Data), scaled = Split.Of((recipe with { Scale = scale }).Draw(7).Data);
        scaled.AssertFound([.. plain.LowRank.Select(value => scale * value)], 5, 1e-10);
        Close.Relative(scale * plain.Summary.Lambda, scaled.Summary.Lambda, 1e-8);
        Assert.Equal(plain.Summary.OutlierShare, scaled.Summary.OutlierShare);
    }

    [Theory]
    [InlineData(0.05, 0.9)]
    [InlineData(0, 1)]
    public void Data_without_noise_is_split_exactly(double outliers, double observed)
    {
        LowRankSample sample = new LowRankRecipe(90, 110, 5) { Noise = 0, OutlierShare = outliers, Observed = observed }.Draw(8);
        Split found = Split.Of(sample.Data);
        found.AssertFound(sample.LowRank, 5, 1e-10);
        Assert.Equal(
            sample.Data.ToArray().Zip(sample.Sparse, (entry, outlier) => outlier != 0 && !double.IsNaN(entry)),
            found.Sparse.Select(value => value != 0));
    }

    [Theory]
    [InlineData(3, 3)]
    [InlineData(5, 4)]
    [InlineData(4, 7)]
    [InlineData(10, 8)]
    public void A_spike_in_a_tiny_multiplication_table_is_found(int rows, int columns)
    {
        double[] table = [.. Enumerable.Range(0, rows * columns).Select(k => (k / columns + 2.0) * (k % columns + 2))];
        double[] data = [.. table];
        data[columns + 1] += 100;
        Split found = Split.Of(DenseMatrix.RowMajor(data, rows, columns));
        found.AssertFound(table, 1, 1e-8);
        Assert.Equal(1.0 / data.Length, found.Summary.OutlierShare);
    }

    [Theory]
    [InlineData(RobustPcaSolver.Auto, 0)]
    [InlineData(RobustPcaSolver.Ubama, 0)]
    [InlineData(RobustPcaSolver.Auto, 7)]
    public void Zeros_have_rank_zero_with_or_without_a_spike(RobustPcaSolver solver, double spike)
    {
        double[] data = new double[90 * 100];
        data[1234] = spike;
        Split found = Split.Of(DenseMatrix.RowMajor(data, 90, 100), new() { Solver = solver });
        Assert.Equal((SolveStatus.Converged, 0), (found.Result.Status, found.Summary.Rank));
        Assert.Equal(new double[data.Length], found.LowRank);
        Assert.Equal(data, found.Sparse);
    }

    [Theory]
    [InlineData(120, 100)]
    [InlineData(600, 15)]
    public void Pure_noise_has_rank_zero_and_its_own_level(int rows, int columns)
    {
        RobustPcaResult found = Split.Of(new Random(9).GaussianMatrix(rows, columns, 3)).Summary;
        Assert.Equal(0, found.Rank);
        Close.Relative(3, found.NoiseLevel, 0.06);
        Assert.InRange(found.OutlierShare, 0, 0.006);
    }

    [Fact]
    public void A_noise_level_or_a_floor_under_it_drops_the_components_below()
    {
        DenseMatrix data = new LowRankRecipe(100, 100, 4) { Spectrum = k => k < 2 ? 1 : 0.01, Noise = 1e-4 }.Draw(10).Data;
        Assert.Equal(4, Split.Of(data).Summary.Rank);
        Assert.Equal(2, Split.Of(data, new() { NoiseLevel = 0.1 }).Summary.Rank);
        Assert.Equal(2, Split.Of(data, new() { MinNoiseLevel = 0.1 }).Summary.Rank);
        Assert.Equal(4, Split.Of(data, new() { MinNoiseLevel = 1e-6 }).Summary.Rank);
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(0)]
    public void The_papers_method_takes_its_parameters_from_the_data_too(double noise)
    {
        LowRankSample sample = new LowRankRecipe(64, 80, 2) { Scale = 1000, Noise = noise }.Draw(11);
        Split.Of(sample.Data, new() { Solver = RobustPcaSolver.Ubama }).AssertFound(sample.LowRank, 2, 4e-3);
    }
}
