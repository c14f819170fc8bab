namespace HpcDc.Models.Tests;

/// <summary>A synthetic recovery problem with Gaussian noise.</summary>
internal sealed record RecoveryCase(DenseMatrix A, double[] B, double[] Truth)
{
    public static RecoveryCase Draw(int rows, int columns, int spikes, int seed = 1, double noise = 1e-3)
    {
        var random = new Random(seed);
        DenseMatrix a = random.GaussianMatrix(rows, columns, 1 / Math.Sqrt(rows));
        double[] truth = random.Spikes(columns, spikes);
        return new(a, [.. a.Times(truth).Select(v => v + noise * random.NextGaussian())], truth);
    }

    public (double[] X, SolveResult Result) Solve(
        Penalty penalty, RecoveryOptions? options = null, SolveOptions limits = default, Storage storage = default)
    {
        using var recovery = new SparseRecovery(A.StoredAs(storage), penalty, options);
        double[] x = new double[A.Columns];
        return (x, recovery.Solve(B, x, limits));
    }

    public double[] Gradient(double[] x) => A.Transpose().Times([.. A.Times(x).Zip(B, (p, t) => p - t)]);
}
