namespace HpcDc.Bench;

/// <summary>The global minimum over a ball, beside an exact solver that diagonalises the matrix.</summary>
internal sealed class QpComparison : IComparison
{
    public IEnumerable<Row> Run()
    {
        using var peer = new Peer("qp.py");
        (DenseMatrix a, double[] b) = (peer.Matrix("A"), peer.Vector("b"));
        foreach (int threads in (int[])[1, 2])
        {
            (double seconds, SolveResult result) = Clock.Fastest(() =>
            {
                using var model = new BallQuadratic(a, new() { Threads = threads });
                return model.Solve(b, peer["radius"], new double[b.Length]);
            });
            yield return new(
                $"qp, n = 2000{(threads == 1 ? "" : ", two threads")}", "NumPy eigendecomposition", seconds, peer["seconds"],
                threads == 1 ? 5 : null, Row.ObjectiveGap(result.Objective, peer["objective"]));
        }
    }
}
