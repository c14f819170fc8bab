namespace HpcDc.Testing;

/// <summary>A synthetic robust PCA problem. The defaults are those of Table 3 of He and Zhang.</summary>
public sealed record LowRankRecipe(int Rows, int Columns, int Rank)
{
    public double Observed { get; init; } = 0.9;

    public double OutlierShare { get; init; } = 0.05;

    /// <summary>The range over which outliers are uniform.</summary>
    public (double Low, double High) Outliers { get; init; } = (-10, 10);

    public double Noise { get; init; } = 0.01;

    /// <summary>The weight of each component, by its number from 0.</summary>
    public Func<int, double> Spectrum { get; init; } = _ => 1;

    /// <summary>The deviation of the logarithm of each row's size.</summary>
    public double RowSpread { get; init; }

    /// <summary>The deviation of the logarithm of each column's noise level.</summary>
    public double NoiseSpread { get; init; }

    /// <summary>A factor on everything.</summary>
    public double Scale { get; init; } = 1;

    public LowRankSample Draw(int seed)
    {
        var random = new Random(seed);
        double[] left = random.Gaussian(Rows * Rank), right = random.Gaussian(Columns * Rank);
        double[] rowLogs = random.Gaussian(Rows, RowSpread), noiseLogs = random.Gaussian(Columns, NoiseSpread);
        for (int k = 0; k < left.Length; k++)
            left[k] *= Scale * Spectrum(k % Rank) * Math.Exp(rowLogs[k / Rank]);

        double[] lowRank = new double[Rows * Columns], sparse = new double[lowRank.Length], data = new double[lowRank.Length];
        for (int k = 0; k < Math.Round(OutlierShare * sparse.Length); k++)
            sparse[k] = Scale * double.Lerp(Outliers.Low, Outliers.High, random.NextDouble());
        random.Shuffle(sparse);
        for (int k = 0; k < data.Length; k++)
        {
            (int row, int column) = Math.DivRem(k, Columns);
            for (int j = 0; j < Rank; j++)
                lowRank[k] += left[row * Rank + j] * right[column * Rank + j];
            double noise = Scale * Noise * Math.Exp(noiseLogs[column]) * random.NextGaussian();
            data[k] = random.NextDouble() < Observed ? lowRank[k] + sparse[k] + noise : double.NaN;
        }
        return new(DenseMatrix.RowMajor(data, Rows, Columns), lowRank, sparse);
    }
}

/// <summary>The data, with NaN where it is missing, and the true parts, all row by row.</summary>
public sealed record LowRankSample(DenseMatrix Data, double[] LowRank, double[] Sparse)
{
    /// <summary>‖found − truth‖/‖truth‖.</summary>
    public static double Error(double[] found, double[] truth) =>
        Math.Sqrt(found.Zip(truth, (a, b) => (a - b) * (a - b)).Sum() / truth.Sum(value => value * value));
}
