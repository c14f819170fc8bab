namespace HpcDc.Models;

/// <summary>What the workspaces of a regression share. A fold of cross-validation is the same matrix under other weights.</summary>
internal sealed class RegressionData
{
    public RegressionData(Matrix features, ReadOnlySpan<double> weights, Penalty penalty, RegressionOptions options)
    {
        (Penalty, Options) = (penalty, options);
        Weights = new double[features.Rows];
        if (weights.IsEmpty)
            Array.Fill(Weights, 1.0 / features.Rows);
        else
            Vectors.Scale(1 / Check.Weights(weights, features.Rows), weights, Weights);
        Design = new(features, new() { Intercept = options.Intercept, Standardize = options.Standardize, RowWeights = Weights });
    }

    public DesignMatrix Design { get; }

    /// <summary>They sum to one, which makes the loss a mean.</summary>
    public double[] Weights { get; }

    public Penalty Penalty { get; }

    public RegressionOptions Options { get; }

    public RowLoss CreateLoss(double[] weights) => Options.Loss switch
    {
        RegressionLoss.Squared => RowLoss.Squared(weights.Length, weights),
        RegressionLoss.Logistic => RowLoss.Logistic(weights.Length, weights),
        RegressionLoss.Poisson => RowLoss.Poisson(weights.Length, weights),
        _ => throw new ArgumentException($"There is no loss {Options.Loss}."),
    };
}
