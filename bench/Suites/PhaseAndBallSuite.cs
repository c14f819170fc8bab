using BenchmarkDotNet.Attributes;

namespace HpcDc.Bench;

/// <summary>Prepared solves of phase retrieval and of the quadratic over a ball.</summary>
public class PhaseAndBallSuite
{
    private Intensities data = null!;
    private PhaseRetrieval phase = null!;
    private BallQuadratic ball = null!;
    private double[] linear = [], x = [];

    [Params(32, 256)]
    public int Unknowns { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        var random = new Random(1);
        (data, linear, x) =
            (Intensities.Gaussian(random, 6 * Unknowns, Unknowns), random.Gaussian(Unknowns), new double[Unknowns]);
        (phase, ball) = (new(data.Matrix), new(random.GaussianMatrix(Unknowns, Unknowns)));
    }

    [GlobalCleanup]
    public void Release()
    {
        phase.Dispose();
        ball.Dispose();
    }

    [Benchmark]
    public SolveResult Phase()
    {
        Array.Clear(x);
        return phase.Solve(data.Values, x);
    }

    [Benchmark]
    public SolveResult Ball()
    {
        Array.Clear(x);
        return ball.Solve(linear, 2, x);
    }
}
