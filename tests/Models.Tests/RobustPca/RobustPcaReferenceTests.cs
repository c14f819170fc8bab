namespace HpcDc.Models.Tests;

/// <summary>Both solvers against the NumPy reference.</summary>
public sealed class RobustPcaReferenceTests
{
    private const string Problem = """
        from ubama import rpca_ubama, rpca_objective
        mask = ~np.isnan(b)
        problem = np.nan_to_num(b), mask, tau, lam, kappa1, kappa2

        """;

    private static readonly RobustPcaOptions Capped = new() { Lambda = 1.5, Tau = 0.14, LowRankCap = 25, SparseCap = 1 };

    private static readonly RobustPcaOptions Convex =
        Capped with { LowRankCap = double.PositiveInfinity, SparseCap = double.PositiveInfinity };

    [Theory]
    [InlineData(BackendKind.Managed)]
    [InlineData(BackendKind.OpenBlas)]
    [InlineData(BackendKind.Mkl)]
    public void The_papers_method_equals_the_reference_and_never_raises_the_objective(BackendKind kind)
    {
        foreach ((int rows, int columns, RobustPcaOptions model) in
            new[] { (61, 43, Capped), (37, 58, Capped), (40, 40, Convex) })
        {
            DenseMatrix data = new LowRankRecipe(rows, columns, 3).Draw(rows).Data;
            RobustPcaOptions options = model with { Solver = RobustPcaSolver.Ubama, Backend = Backends.Get(kind) };
            var objectives = new Objectives();
            Split found = Split.Of(data, options, new() { Tolerance = 0, MaxIterations = 25, Observer = objectives });

            Dictionary<string, double[]> expected = Reference(data, options, """
                out['f'] = []
                record = lambda k, x, y: out['f'].append(rpca_objective(x, y, *problem))
                out['x'], out['y'], _ = rpca_ubama(*problem, tol=0, max_iter=25, callback=record)
                """);
            Close.Vectors(expected["x"], found.LowRank, 1e-10);
            Close.Vectors(expected["y"], found.Sparse, 1e-10);
            Close.Vectors(expected["f"], [.. objectives], 1e-10);
            Assert.Equal(objectives.OrderDescending(), objectives);
        }
    }

    [Fact]
    public void The_papers_method_takes_a_start_and_its_step_sizes_as_the_reference_does()
    {
        DenseMatrix data = new LowRankRecipe(30, 44, 2).Draw(1).Data;
        RobustPcaOptions options = Capped with { Solver = RobustPcaSolver.Ubama, Mu = 1.3, Nu = 2 };
        Split start = Split.Of(data, options, new() { MaxIterations = 5 });
        Split found = Split.Of(data, options, new() { Tolerance = 0, MaxIterations = 20 }, start);

        Dictionary<string, double[]> expected =
            Reference(data, options, "out['x'], out['y'], _ = rpca_ubama(*problem, 1.3, 2, tol=0, max_iter=25)");
        Close.Vectors(expected["x"], found.LowRank, 1e-10);
        Close.Vectors(expected["y"], found.Sparse, 1e-10);
    }

    [Fact]
    public void The_default_solver_reaches_the_minimum_of_the_convex_model_and_a_restart_there_stops_at_once()
    {
        DenseMatrix data = new LowRankRecipe(50, 70, 4) { Noise = 0.1 }.Draw(2).Data;
        Split found = Split.Of(data, Convex, new() { Tolerance = 1e-8 });

        Dictionary<string, double[]> expected = Reference(data, Convex, """
            out['x'], out['y'], _ = rpca_ubama(*problem, tol=1e-11)
            out['f'] = rpca_objective(out['x'], out['y'], *problem)
            """);
        Close.Relative(expected["f"][0], found.Result.Objective, 1e-11);
        Close.Vectors(expected["x"], found.LowRank, 1e-7);
        Close.Vectors(expected["y"], found.Sparse, 1e-7);
        Assert.InRange(Split.Of(data, Convex, start: found).Result.Iterations, 1, 2);
    }

    [Theory]
    [InlineData(null, null)]
    [InlineData(0.01, 0.002)]
    public void The_default_answer_is_a_fixed_point_of_the_reference_with_the_objective_reported(
        double? lowRankCap, double? sparseCap)
    {
        DenseMatrix data = new LowRankRecipe(90, 70, 20) { Spectrum = k => Math.Pow(0.7, k) }.Draw(3).Data;
        Split found = Split.Of(data, new() { LowRankCap = lowRankCap, SparseCap = sparseCap }, new() { Tolerance = 1e-9 });
        RobustPcaResult used = found.Summary;

        Dictionary<string, double[]> expected = Reference(
            data, new() { Lambda = used.Lambda, Tau = used.Tau, LowRankCap = used.LowRankCap, SparseCap = used.SparseCap }, """
            x, y = x.reshape(b.shape), y.reshape(b.shape)
            out['x'], out['y'], _ = rpca_ubama(*problem, x0=x, y0=y, tol=0, max_iter=3)
            out['figures'] = rpca_objective(x, y, *problem), np.linalg.matrix_rank(x), np.mean(y[mask] != 0)
            """, ("x", found.LowRank), ("y", found.Sparse));
        Assert.True(found.Result.Converged);
        Close.Vectors(expected["x"], found.LowRank, 1e-8);
        Close.Vectors(expected["y"], found.Sparse, 1e-8);
        Close.Vectors(expected["figures"], [found.Result.Objective, used.Rank, used.OutlierShare], 1e-10);
    }

    private static Dictionary<string, double[]> Reference(
        DenseMatrix data, RobustPcaOptions model, string code, params (string, object)[] more) => Python.Run(
        Problem + code,
        [
            ("b", data), ("tau", model.Tau!), ("lam", model.Lambda!),
            ("kappa1", model.LowRankCap!), ("kappa2", model.SparseCap!), .. more,
        ]);

    private sealed class Objectives : List<double>, ISolveObserver
    {
        public bool Observe(Iterate iterate)
        {
            Add(iterate.ComputeObjective());
            return true;
        }
    }
}
