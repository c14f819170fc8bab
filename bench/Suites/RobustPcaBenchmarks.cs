using BenchmarkDotNet.Attributes;

namespace HpcDc.Bench;

/// <summary>A prepared solve of the problems of Table 3 of He and Zhang, with default options.</summary>
public class RobustPcaBenchmarks
{
    private RobustPca model = null!;
    private double[] lowRank = [], sparse = [];

    [Params(256, 512, 1024)]
    public int Size { get; set; }

    [Params(1, 2)]
    public int Threads { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        model = new(new LowRankRecipe(Size, Size, Size / 32).Draw(0).Data, options: new() { Threads = Threads });
        (lowRank, sparse) = (new double[Size * Size], new double[Size * Size]);
    }

    [GlobalCleanup]
    public void Release() => model.Dispose();

    [Benchmark]
    public SolveResult Solve()
    {
        Array.Clear(lowRank);
        return model.Solve(lowRank, sparse).Solve;
    }
}
