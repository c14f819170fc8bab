using BenchmarkDotNet.Attributes;

namespace HpcDc.Bench;

/// <summary>A prepared restoration with the default options, on a synthetic picture with a third of its pixels missing.</summary>
public class RestorationSuite
{
    private ImageRestoration model = null!;
    private double[] observed = [], restored = [];

    [Params(256, 1024)]
    public int Side { get; set; }

    [Params(false, true)]
    public bool Blurred { get; set; }

    [Params(1, 2)]
    public int Threads { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        var random = new Random(1);
        PointSpread? psf = Blurred ? PointSpread.Disk(2) : null;
        double[] scene = random.Scene(Side, Side);
        if (psf is not null)
            scene = scene.Blurred(Side, Side, DenseMatrix.RowMajor(psf.Values.ToArray(), psf.Height, psf.Width));
        observed = random.Damaged(scene, noise: 0.02, missing: 1.0 / 3);
        (model, restored) = (new(new(Side, Side), new() { Psf = psf, Threads = Threads }), new double[observed.Length]);
    }

    [GlobalCleanup]
    public void Release() => model.Dispose();

    [Benchmark]
    public RestorationResult Solve() => model.Solve(observed, restored);
}
