using BenchmarkDotNet.Attributes;

namespace HpcDc.Bench;

/// <summary>A prepared l1 logistic fit of w8a, and a prediction of all its rows.</summary>
public class RegressionSuite
{
    private readonly (SparseMatrix Features, double[] Classes) data = Problems.W8a();
    private readonly SparseRegression regression;
    private readonly RegressionModel model;
    private readonly double[] coefficients = new double[300], predictions;

    public RegressionSuite()
    {
        regression = new(
            data.Features, Penalty.L1(1e-3), new() { Loss = RegressionLoss.Logistic, Intercept = false, Standardize = false });
        Fit();
        (model, predictions) = (new(RegressionLoss.Logistic, Penalty.L1(1e-3), coefficients, 0), new double[data.Features.Rows]);
    }

    [Benchmark]
    public SolveResult Fit()
    {
        double intercept = 0;
        Array.Clear(coefficients);
        return regression.Solve(data.Classes, coefficients, ref intercept);
    }

    [Benchmark]
    public void Predict() => model.Predict(data.Features, predictions);
}
