using BenchmarkDotNet.Attributes;

namespace HpcDc.Bench;

/// <summary>Recovery at 360 x 1280: a prepared solve, and one with its preparation.</summary>
public class RecoverySuite
{
    private readonly (DenseMatrix A, double[] B) problem = Problems.Recovery(360, 1280, 40);
    private readonly double[] x = new double[1280];
    private SparseRecovery? prepared;

    [Params(RecoverySolver.Auto, RecoverySolver.Pdcae, RecoverySolver.Bdr)]
    public RecoverySolver Solver { get; set; }

    [GlobalSetup]
    public void Prepare() => prepared = new(problem.A, Penalty.L1MinusL2(0.1), new() { Solver = Solver });

    [Benchmark]
    public SolveResult Prepared()
    {
        Array.Clear(x);
        return prepared!.Solve(problem.B, x);
    }

    [Benchmark]
    public SolveResult WithPreparation() =>
        Problems.Recover(problem.A, problem.B, Penalty.L1MinusL2(0.1), new() { Solver = Solver });
}
