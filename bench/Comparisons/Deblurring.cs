namespace HpcDc.Bench;

/// <summary>The paper's blind deconvolution beside the NumPy reference, iteration for iteration.</summary>
internal sealed class Deblurring : IComparison
{
    private const int Iterations = 100;

    public IEnumerable<Row> Run()
    {
        using var peer = new Peer("deblur.py", $"{Iterations}");
        double[] blurred = peer.Vector("blurred");
        return
        [
            Compare(BlindDeconvolutionSolver.Ubama, "euclidean", threads: 1),
            Compare(BlindDeconvolutionSolver.UbamaEntropy, "entropy", threads: 1),
            Compare(BlindDeconvolutionSolver.Ubama, "euclidean", threads: 2),
        ];

        Row Compare(BlindDeconvolutionSolver solver, string geometry, int threads)
        {
            (double seconds, SolveResult result) = Clock.Fastest(() =>
            {
                using var model = new BlindDeconvolution(new(256, 256), 15, new() { Solver = solver, Threads = threads });
                SolveOptions limits = new() { Tolerance = 0, MaxIterations = Iterations };
                return model.Solve(blurred, new double[blurred.Length], new double[15 * 15], limits).Solve;
            });
            return new(
                $"Blind deconvolution, 256 x 256, {Iterations} {geometry} steps{(threads > 1 ? $", {threads} threads" : "")}",
                "NumPy reference",
                seconds, peer[geometry], Target: null, Row.ObjectiveGap(result.Objective, peer[$"{geometry}_objective"]));
        }
    }
}
