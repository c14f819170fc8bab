namespace HpcDc.Bench;

/// <summary>Phase retrieval beside the NumPy BPDCAe. Both sides pay for their start and their step size.</summary>
internal sealed class PhaseComparison : IComparison
{
    public IEnumerable<Row> Run()
    {
        using var peer = new Peer("phase.py");
        DenseMatrix a = peer.Matrix("A");
        double[] b = peer.Vector("b"), truth = peer.Vector("truth");
        foreach (int threads in (int[])[1, 2])
        {
            (double seconds, double[] x) = Time(new() { Threads = threads }, new double[a.Columns], default);
            yield return new(
                $"phase, 30000 x 200, auto{(threads == 1 ? "" : ", two threads")}", "NumPy BPDCAe", seconds, peer["seconds"],
                threads == 1 ? 4 : null, $"error {Intensities.Error(x, truth):0e+0}, peer {peer["error"]:0e+0}");
        }

        int steps = (int)peer["steps"];
        (double stepsSeconds, double[] stepped) = Time(
            new() { Solver = PhaseSolver.Bpdcae, Bound = PhaseBound.Gaussian }, peer.Vector("start"),
            new() { Tolerance = 0, MaxIterations = steps });
        yield return new(
            $"phase, 30000 x 200, {steps} steps of bpdcae", "NumPy BPDCAe", stepsSeconds, peer["steps_seconds"], 1.7,
            $"iterates differ by {Intensities.Error(stepped, peer.Vector("stepped")):0e+0}");

        (double, double[]) Time(PhaseRetrievalOptions options, double[] start, SolveOptions limits) => Clock.Fastest(() =>
        {
            double[] x = [.. start];
            using var model = new PhaseRetrieval(a, options);
            model.Solve(b, x, limits);
            return x;
        });
    }
}
