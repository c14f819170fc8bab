namespace HpcDc.Models.Tests;

public class SpdcaePaperTests
{
    [Fact]
    public void The_logistic_solvers_follow_the_reference_iterate_for_iterate()
    {
        RegressionCase data = RegressionCase.Draw(RegressionLoss.Logistic);
        double[] start = [.. new Random(2).Gaussian(30).Select(Math.Abs)];
        var expected = Python.Run("""
            from spdcae import *
            runs = dict(spdcae=spdcae, sfista=sfista, pdcae=pdcae, adca=adca, rarely=partial(spdcae, shrink='on'),
                        monotone=partial(spdcae, monotone=True, eta=1.2), contract=partial(spdcae, restart=None, adaptive=False, delta=0.99))
            out = {name: solver(A, 2 * y - 1, x0, max_iter=25)[0] for name, solver in runs.items()}
            """, ("A", data.X), ("y", data.Y), ("x0", start));

        foreach ((string name, RegressionSolver solver, SpdcaeOptions? settings) in new (string, RegressionSolver, SpdcaeOptions?)[]
        {
            ("spdcae", RegressionSolver.Spdcae, null), ("sfista", RegressionSolver.Sfista, null),
            ("pdcae", RegressionSolver.Pdcae, null),
            ("adca", RegressionSolver.Adca, null), ("rarely", RegressionSolver.Spdcae, new() { ShrinkRarely = true }),
            ("monotone", RegressionSolver.Spdcae, new() { StepSearch = StepSearch.Monotone }),
            ("contract", RegressionSolver.Spdcae, SpdcaeOptions.Contract),
        })
        {
            var options = new RegressionOptions
            {
                Loss = data.Loss,
                Solver = solver,
                Spdcae = settings,
                Intercept = false,
                Standardize = false
            };
            using var regression = new SparseRegression(
                data.X.StoredAs(Storage.Csr), name == "sfista" ? Penalty.L1(1e-3) : Penalty.L1MinusL2(1e-3), options);
            (double[] w, double intercept) = ([.. start], 0);
            regression.Solve(data.Y, w, ref intercept, new() { Tolerance = 0, MaxIterations = 25 });
            Close.Vectors(expected[name], w, 1e-9);
        }
    }
}
