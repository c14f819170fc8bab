namespace HpcDc.Models.Tests;

public class RestorationReferenceTests
{
    [Theory]
    [InlineData(RestorationSolver.Ubama, false, false)]
    [InlineData(RestorationSolver.Ubama, true, false)]
    [InlineData(RestorationSolver.Ubama, true, true)]
    [InlineData(RestorationSolver.Palm, false, false)]
    [InlineData(RestorationSolver.Palm, true, false)]
    public void The_papers_solvers_match_the_reference_on_every_provider(RestorationSolver solver, bool blurred, bool inertial)
    {
        var problem = RestorationCase.Synthetic(new(37, 46), blurred ? RestorationCase.Lopsided : null);
        (double tau, double beta) = blurred ? (4e-4, 2e-2) : (0.035, 2.5);
        Dictionary<string, double[]> expected = problem.InPython(
            $"""
            x, y, _ = ubama.tv_{solver.ToString().ToLowerInvariant()}(
                b, mask, psf, tau, beta, 0.3, tol=0, max_iter=25{(inertial ? ", inertial=True" : "")})
            out = dict(x=x, objective=ubama.tv_objective(x, y, b, mask, psf, tau, beta, 0.3))
            """,
            ("tau", tau), ("beta", beta));

        foreach (BackendKind kind in new[] { BackendKind.Managed, BackendKind.OpenBlas, BackendKind.Mkl })
        {
            RestorationOptions options =
                PaperModel(problem, tau, beta) with { Solver = solver, Inertial = inertial, Backend = Backends.Get(kind) };
            (double[] x, RestorationResult result) = problem.Solve(options, new() { Tolerance = 0, MaxIterations = 25 });

            Close.Vectors(expected["x"], x, 1e-10);
            Close.Relative(expected["objective"][0], result.Solve.Objective, 1e-10);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Ubama_stops_with_the_reference_and_the_default_solver_gets_as_low(bool blurred)
    {
        var problem = RestorationCase.Synthetic(new(48, 48), blurred ? PointSpread.Disk(2) : null, noise: 0.01);
        (double tau, double beta) = blurred ? (4e-4, 2e-2) : (0.007, 0.5);
        Dictionary<string, double[]> expected = problem.InPython(
            """
            x, y, k = ubama.tv_ubama(b, mask, psf, tau, beta, 0.3)
            out = dict(k=k, objective=ubama.tv_objective(x, y, b, mask, psf, tau, beta, 0.3))
            """,
            ("tau", tau), ("beta", beta));

        // The paper's weights follow from the noise level.
        RestorationOptions unweighted = PaperModel(problem, tau, beta) with { Tau = null, Beta = null, NoiseLevel = 0.01 };
        SolveResult paper = problem.Solve(unweighted with { Solver = RestorationSolver.Ubama }).Result.Solve;
        SolveResult fast = problem.Solve(PaperModel(problem, tau, beta)).Result.Solve;

        Assert.Equal((SolveStatus.Converged, (int)expected["k"][0]), (paper.Status, paper.Iterations));
        Assert.True(fast.Converged && fast.Objective <= expected["objective"][0], $"{fast} against {expected["objective"][0]}");
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.5)]
    [InlineData(1.0)]
    public void The_default_solver_reports_the_papers_objective_at_the_best_y(double alpha)
    {
        var problem = RestorationCase.Synthetic(new(9, 11), RestorationCase.Lopsided);
        (double[] x, RestorationResult result) = problem.Solve(
            PaperModel(problem, 0.02, 0.5) with { Alpha = alpha }, new() { MaxIterations = 2 });

        // y has the signs of Dx, and along a ray its best length is known, so a search over angles finds it.
        double expected = problem.InPython(
            """
            x = x.reshape(b.shape)
            v, angle = ubama.grad(x), np.linspace(0, np.pi / 2, 20001)
            rays = np.stack((np.cos(angle), np.sin(angle)))
            lengths = np.maximum(np.einsum('kij,ka->ija', abs(v), rays) - 0.02 / 0.5 * (rays.sum(0) - alpha), 0)
            y = np.copysign(lengths.max(2) * rays[:, lengths.argmax(2)], v)
            out['objective'] = ubama.tv_objective(x, y, b, mask, psf, 0.02, 0.5, alpha)
            """,
            ("x", x), ("alpha", alpha))["objective"][0];

        Close.Relative(expected, result.Solve.Objective, 1e-7);
    }

    private static RestorationOptions PaperModel(RestorationCase problem, double tau, double beta) =>
        problem.Options with { Tau = tau, Beta = beta, Alpha = 0.3, Boundary = ImageBoundary.Periodic };
}
