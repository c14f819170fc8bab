using BenchmarkDotNet.Attributes;

namespace HpcDc.Bench;

/// <summary>The product of an m x k and a k x n matrix, with the first stored either way.</summary>
public class ProviderProducts : ProviderSuite
{
    private MatrixMultiplier multiplier = null!;
    private double[] a = [], b = [], c = [];
    private int m, k, n;

    [Params("512x512x26", "1000x1000x1000", "1800x6400x256")]
    public string Shape { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        int[] sizes = Sizes(Shape);
        (m, k, n) = (sizes[0], sizes[1], sizes[2]);
        (a, b, c) = (Gaussian(m * k), Gaussian(k * n), new double[m * n]);
        multiplier = Backend.CreateMultiplier(WorkerTeam.Solo);
    }

    [Benchmark]
    public void ColumnMajor() => multiplier.Gemm(1, ByColumns(a, m, k), ByColumns(b, k, n), 0, ByColumns(c, m, n));

    [Benchmark]
    public void RowMajor() => multiplier.Gemm(1, ByColumns(a, k, m).Transposed, ByColumns(b, k, n), 0, ByColumns(c, m, n));
}

/// <summary>Factorisations of an m x n matrix and of its Gram matrix. Each time includes restoring the input.</summary>
public class ProviderFactorizations : ProviderSuite
{
    private MatrixMultiplier multiplier = null!;
    private Cholesky cholesky = null!;
    private Qr qr = null!;
    private SymmetricEigen eigen = null!;
    private ThinSvd svd = null!;
    private double[] a = [], gram = [], work = [], u = [], vt = [], values = [];
    private int m, n;

    [Params("512x26", "360x100", "600x512")]
    public string Shape { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        (m, n) = (Sizes(Shape)[0], Sizes(Shape)[1]);
        (a, work, u) = (Gaussian(m * n), new double[m * n], new double[m * n]);
        (gram, vt, values) = (new double[n * n], new double[n * n], new double[n]);
        (multiplier, cholesky) = (Backend.CreateMultiplier(WorkerTeam.Solo), Backend.CreateCholesky(n, WorkerTeam.Solo));
        (qr, eigen, svd) = (Backend.CreateQr(m, n), Backend.CreateSymmetricEigen(n), Backend.CreateSvd(m, n));
        Gram();
    }

    [Benchmark]
    public void Gram() => multiplier.Gram(ByColumns(a, m, n), ByColumns(gram, n, n));

    [Benchmark]
    public bool Cholesky() => cholesky.Factor(Fresh(gram, n));

    [Benchmark]
    public void Eigen() => eigen.Decompose(Fresh(gram, n), values);

    [Benchmark]
    public void Qr() => qr.Orthonormalize(Fresh(a, m));

    [Benchmark]
    public void Svd() => svd.Decompose(Fresh(a, m), ByColumns(u, m, n), values, ByColumns(vt, n, n));

    private MatrixSpan Fresh(double[] source, int rows)
    {
        source.CopyTo(work, 0);
        return ByColumns(work, rows, n);
    }
}
