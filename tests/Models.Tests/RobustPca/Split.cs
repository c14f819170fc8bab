namespace HpcDc.Models.Tests;

/// <summary>A finished robust PCA.</summary>
internal sealed record Split(double[] LowRank, double[] Sparse, RobustPcaResult Summary)
{
    public SolveResult Result => Summary.Solve;

    public static Split Of(DenseMatrix data, RobustPcaOptions? options = null, SolveOptions limits = default, Split? start = null)
    {
        using var model = new RobustPca(data, options: options);
        return Of(model, (int)data.StoredCount, limits, start);
    }

    public static Split Of(RobustPca model, int size, SolveOptions limits = default, Split? start = null)
    {
        double[] lowRank = [.. start?.LowRank ?? new double[size]], sparse = [.. start?.Sparse ?? new double[size]];
        return new(lowRank, sparse, model.Solve(lowRank, sparse, limits, CancellationToken.None));
    }

    public void AssertFound(double[] truth, int rank, double largestError)
    {
        Assert.Equal((SolveStatus.Converged, rank), (Result.Status, Summary.Rank));
        Assert.InRange(LowRankSample.Error(LowRank, truth), 0, largestError);
    }
}
