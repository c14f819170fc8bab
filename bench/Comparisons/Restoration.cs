namespace HpcDc.Bench;

/// <summary>
/// The paper's total-variation model at 256 x 256, until the objective is as low as NumPy's Algorithm 5.1 leaves it.
/// </summary>
internal sealed class Restoration : IComparison
{
    private const string PeerName = "NumPy Algorithm 5.1";

    public IEnumerable<Row> Run()
    {
        (string Name, string Description)[] cases =
        [
            ("half", "half missing"), ("scratches", "scratches"), ("disk2", "disk of radius 2"), ("disk4", "disk of radius 4"),
            ("both", "scratches and disk"),
        ];
        foreach ((string name, string description) in cases)
        {
            using var peer = new Peer("restoration.py", name);
            var options = new RestorationOptions
            {
                Backend = Backend.Managed,
                Boundary = ImageBoundary.Periodic,
                Psf = peer["radius"] > 0 ? PointSpread.Disk(peer["radius"]) : null,
                Tau = peer["tau"],
                Beta = peer["beta"],
            };
            yield return Measure($"TV, {description}, managed", peer, options, target: 20);
            if (name != "both")
                continue;
            yield return Measure($"TV, {description}, managed, two threads", peer, options with { Threads = 2 });
            yield return Measure($"TV, {description}, managed, ubama", peer, options with { Solver = RestorationSolver.Ubama });
            if (Backends.MklPath is string mkl)
                yield return Measure(
                    $"TV, {description}, MKL", peer, options with { Backend = Backend.Load(BackendKind.Mkl, mkl) }, target: 20);
        }
    }

    private static Row Measure(string name, Peer peer, RestorationOptions options, double? target = null)
    {
        double[] observed = peer.Vector("observed"), restored = new double[observed.Length];
        SolveOptions limits = options.Solver == RestorationSolver.Auto
            ? new() { Tolerance = 0, Observer = new Goal(peer["objective"]) }
            : default;
        (double seconds, SolveResult result) = Clock.Fastest(() =>
        {
            using var model = new ImageRestoration(new(256, 256), options);
            return model.Solve(observed, restored, limits).Solve;
        });
        string gap = Row.ObjectiveGap(result.Objective, peer["objective"]);
        string accuracy = $"{gap}, {result.Iterations} iterations against {peer["iterations"]}";
        return new(name, PeerName, seconds, peer["seconds"], target, accuracy);
    }

    private sealed class Goal(double objective) : ISolveObserver
    {
        public bool Observe(Iterate iterate) => iterate.ComputeObjective() > objective;
    }
}
