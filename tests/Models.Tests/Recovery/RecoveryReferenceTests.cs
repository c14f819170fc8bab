namespace HpcDc.Models.Tests;

/// <summary>The named solvers follow the NumPy reference iterate for iterate.</summary>
public class RecoveryReferenceTests
{
    private static readonly SolveOptions Exactly25 = new() { Tolerance = 0, MaxIterations = 25 };

    [Theory]
    [InlineData(BackendKind.Managed)]
    [InlineData(BackendKind.OpenBlas)]
    [InlineData(BackendKind.Mkl)]
    public void On_a_matrix_and_on_a_sampled_DCT(BackendKind kind)
    {
        var options = new RecoveryOptions { Backend = Backends.Get(kind) };
        RecoveryCase wide = RecoveryCase.Draw(60, 170, 8), tall = RecoveryCase.Draw(90, 40, 8);
        var expected = Python.Run("""
            from bdr import *
            D = PartialDct(np.arange(60) * 3, 211, inverse=True)
            exactly = dict(tol=0, max_iter=25)
            for name, solver in dict(Bdr=bdr, Pdcae=pdcae, Psae=psae, Admm=admm).items():
                out[name], out['tall' + name], out['dct' + name] = (solver(*p, 0.1, **exactly)[0] for p in [(A, b), (T, c), (D, b)])
            out['cappedBdr'], out['cappedPsae'] = (solver(A, b, 0.1, cap=0.2, **exactly)[0] for solver in (bdr, psae))
            out['boosted'] = bdr(D, b, 0.1, boost=10, **exactly)[0]
            """, ("A", wide.A), ("b", wide.B), ("T", tall.A), ("c", tall.B));

        double[] OnDct(RecoveryOptions settings)
        {
            var dct = new SampledDct(211, [.. Enumerable.Range(0, 60).Select(i => 3 * i)], inverse: true, options.Backend);
            using var recovery = new SparseRecovery(dct, Penalty.L1MinusL2(0.1), settings);
            double[] x = new double[211];
            recovery.Solve(wide.B, x, Exactly25);
            return x;
        }

        foreach (RecoverySolver solver in new[] { RecoverySolver.Bdr, RecoverySolver.Pdcae, RecoverySolver.Psae,
            RecoverySolver.Admm })
        {
            RecoveryOptions named = options with { Solver = solver };
            foreach (Storage storage in Enum.GetValues<Storage>())
                Close.Vectors(expected[$"{solver}"], wide.Solve(Penalty.L1MinusL2(0.1), named, Exactly25, storage).X, 1e-9);
            Close.Vectors(expected[$"tall{solver}"], tall.Solve(Penalty.L1MinusL2(0.1), named, Exactly25).X, 1e-9);
            Close.Vectors(expected[$"dct{solver}"], OnDct(named), 1e-9);
            if (!expected.TryGetValue($"capped{solver}", out double[]? capped))
                continue;
            Assert.Contains(capped, value => Math.Abs(value) > 0.2);
            Close.Vectors(capped, wide.Solve(Penalty.CappedL1MinusL2(0.1, 0.2), named, Exactly25).X, 1e-9);
        }
        Close.Vectors(expected["boosted"], OnDct(options with { Solver = RecoverySolver.Bdr, Bdr = new() { Boost = 10 } }), 1e-9);
    }

    [Fact]
    public void Under_Poisson_noise()
    {
        var expected = Python.Run("""
            from spdcae import *
            A, b, truth = poisson_instance(np.random.default_rng(0), 100, 300, 4)
            out['A'], out['b'], out['x'] = A.toarray(), b, POISSON['SPDCAe1'](A, b, np.ones(300), max_iter=25)[0]
            out['monotone'] = POISSON['SPDCAe0'](A, b, np.ones(300), max_iter=25)[0]
            out['best'] = objective(A, b, POISSON['SPDCAe1'](A, b, np.ones(300), max_iter=1500)[0], loss='poisson')
            """);
        var problem = new RecoveryCase(DenseMatrix.RowMajor(expected["A"], 100, 300), expected["b"], []);
        var options = new RecoveryOptions { Noise = NoiseModel.Poisson, Solver = RecoverySolver.Spdcae };
        Penalty penalty = Penalty.L1MinusL2(1e-3);
        Close.Vectors(expected["x"], problem.Solve(penalty, options, Exactly25, Storage.Csr).X, 1e-9);
        Close.Vectors(expected["monotone"],
            problem.Solve(penalty, options with { Spdcae = new() { StepSearch = StepSearch.Monotone } }, Exactly25).X, 1e-9);

        SolveResult result = problem.Solve(penalty, options with { Solver = RecoverySolver.Auto }).Result;
        Assert.True(result.Converged, result.ToString());
        Close.Relative(expected["best"][0], result.Objective, 1e-7);
    }
}
