namespace HpcDc.Models.Tests;

/// <summary>The paper's model against the NumPy reference.</summary>
public class DeblurReferenceTests
{
    // An odd width and an even kernel are where conventions differ.
    [Theory]
    [InlineData(BlindDeconvolutionSolver.Ubama, 40, 48, 7, 1, false)]
    [InlineData(BlindDeconvolutionSolver.UbamaEntropy, 40, 48, 7, 1, false)]
    [InlineData(BlindDeconvolutionSolver.Ubama, 34, 45, 6, 30, true)]
    [InlineData(BlindDeconvolutionSolver.UbamaEntropy, 35, 45, 6, 30, true)]
    public void Iterates_match_on_every_provider(
        BlindDeconvolutionSolver solver, int height, int width, int size, double damping, bool inertial)
    {
        double[] blurred = ShakenPicture.Synthetic(height, width, 1, ShakePath.Curved, 1, size: 5).Blurred;
        Dictionary<string, double[]> expected = Python.Run(
            $"""
            import ubama
            x, y, _ = ubama.bid_ubama(b, (n, n), kernel="{(solver == BlindDeconvolutionSolver.Ubama ? "euclidean" : "entropy")}",
                                      max_iter=25, inertial={inertial}, damping=damping)
            out = dict(x=x, y=y, objective=ubama.bid_objective(x, y, b))
            """,
            ("b", DenseMatrix.RowMajor(blurred, height, width)), ("n", size), ("damping", damping));

        foreach (BackendKind kind in (BackendKind[])[BackendKind.Managed, BackendKind.OpenBlas, BackendKind.Mkl])
        {
            using var model = new BlindDeconvolution(
                new(height, width), size,
                    new() { Solver = solver, KernelDamping = damping, Inertial = inertial, Backend = Backends.Get(kind) });
            double[] x = new double[blurred.Length], y = new double[size * size];
            SolveResult result = model.Solve(blurred, x, y, new() { Tolerance = 0, MaxIterations = 25 }).Solve;

            Close.Vectors(expected["x"], x, 1e-8);
            Close.Vectors(expected["y"], y, 1e-8);
            Close.Relative(expected["objective"][0], result.Objective, 1e-9);
        }
    }

    [Fact]
    public void A_warm_start_in_colour_has_the_objective_of_its_channels_summed()
    {
        ShakenPicture picture = ShakenPicture.Synthetic(20, 27, 3, ShakePath.Walk, 2, size: 5);
        double[] x = [.. picture.Truth], y = [.. picture.Kernel.Select(weight => 7 * weight)];
        using var model = new BlindDeconvolution(
            new(20, 27, 3), 5, new() { Solver = BlindDeconvolutionSolver.Ubama, Lambda = 3e3, Tau = 50 });

        double before = model.Refine(picture.Blurred, x, y, new() { MaxIterations = 0 }).Solve.Objective;
        double after = model.Refine(picture.Blurred, x, y, new() { MaxIterations = 10 }).Solve.Objective;

        double[] expected = Python.Run(
            """
            import ubama
            f = lambda x, y: sum(ubama.bid_objective(p, y.reshape(5, 5), q, 3e3, 50)
                                 for p, q in zip(x.reshape(3, 20, 27), b.reshape(3, 20, 27)))
            out = dict(values=[f(x0, y0), f(x, y)])
            """,
            ("b", picture.Blurred), ("x0", picture.Truth), ("y0", picture.Kernel), ("x", x), ("y", y))["values"];
        Close.Vectors(expected, [before, after], 1e-10);
        Assert.True(after < before);
    }

    [Theory]
    [InlineData(BlindDeconvolutionSolver.Ubama, false)]
    [InlineData(BlindDeconvolutionSolver.Ubama, true)]
    [InlineData(BlindDeconvolutionSolver.UbamaEntropy, false)]
    [InlineData(BlindDeconvolutionSolver.UbamaEntropy, true)]
    public void The_objective_never_rises_and_the_answer_is_feasible(BlindDeconvolutionSolver solver, bool inertial)
    {
        double[] x = ShakenPicture.Synthetic(32, 40, 3, ShakePath.Straight, 3, size: 5, noise: 0.1).Blurred, y = new double[25];
        using var model = new BlindDeconvolution(new(32, 40, 3), 5, new() { Solver = solver, Inertial = inertial });
        var objectives = new Objectives();

        model.Solve(x, x, y, new() { Tolerance = 0, MaxIterations = 150, Observer = objectives });

        Assert.Equal(150, objectives.Count);
        Assert.All(objectives.Zip(objectives.Skip(1)), pair => Assert.True(pair.Second <= pair.First * (1 + 1e-11)));
        Assert.True(x.Min() >= 0 && x.Max() <= 1 && y.Min() >= 0);
        Close.Relative(1, y.Sum(), 1e-12);
    }

    [Theory]
    [InlineData(BlindDeconvolutionSolver.Ubama)]
    [InlineData(BlindDeconvolutionSolver.UbamaEntropy)]
    public void A_converged_answer_stays_put(BlindDeconvolutionSolver solver)
    {
        double[] blurred = ShakenPicture.Synthetic(24, 24, 1, ShakePath.Straight, 4, size: 3).Blurred;
        double[] x = new double[24 * 24], y = new double[9];
        using var model = new BlindDeconvolution(
            new(24, 24), 3, new() { Solver = solver, Lambda = 1e3, Tau = 10, Inertial = true });

        SolveResult first = model.Solve(blurred, x, y, new() { MaxIterations = 20_000 }).Solve;
        SolveResult second = model.Refine(blurred, x, y, new() { Tolerance = 0, MaxIterations = 500 }).Solve;

        Assert.True(first.Converged, $"{first}");
        Close.Relative(first.Objective, second.Objective, 1e-4);
    }

    private sealed class Objectives : List<double>, ISolveObserver
    {
        public bool Observe(Iterate iterate)
        {
            Add(iterate.ComputeObjective());
            return true;
        }
    }
}
