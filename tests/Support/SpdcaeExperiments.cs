using HpcDc.Solvers;

namespace HpcDc.Testing;

/// <summary>The two experiments of You and Niu, which both the tests and the reproduction of their tables run.</summary>
public static class SpdcaeExperiments
{
    public const double W8aOptimum = 0.220366590969;

    private static readonly Penalty Penalty = Penalty.L1MinusL2(1e-3);

    /// <summary>
    /// Table 1: the iterations of a method, by its name there, to gaps of 1e-2, 1e-4, 1e-6 and 1e-8 from a random start.
    /// </summary>
    public static double[] Logistic(string method, Matrix w8a, double[] labels, int seed, int limit)
    {
        var loss = new LinearLoss(new DesignMatrix(w8a)
            .CreateOperator(), RowLoss.Logistic(w8a.Rows, labels.Select(_ => 1.0 / labels.Length).ToArray()));
        loss.Loss.SetTargets([.. labels.Select(label => Math.Max(label, 0))]);
        DcProblem problem = Penalty.AddTo(loss);
        Solver solver = method switch
        {
            "SPDCAe1" => new Spdcae(problem, metric: new AdaGradMetric(w8a.Columns)),
            "PDCAe1" => new Spdcae(problem, new() { Lipschitz = 0.1 }),
            "pDCAe" => new Spdcae(problem, SpdcaeOptions.Pdcae),
            _ => new Adca(problem),
        };
        var random = new Random(seed);
        return Run(solver, [.. Enumerable.Range(0, w8a.Columns).Select(_ => random.NextDouble())],
            new(W8aOptimum, 1e-2, 1e-4, 1e-6, 1e-8), limit).Iterations;
    }

    /// <summary>Table 2: the iterations of each method to gaps from 1e-1 to 1e-5, on a random instance.</summary>
    public static HittingTimes[] Poisson(string[] methods, int seed, int limit)
    {
        var random = new Random(seed);
        double[] entries = [.. Enumerable.Range(0, 1000 * 5000).Select(_ => random.NextDouble() < 0.1 ? 1e-3 : 0)];
        LinearOperator a = new DesignMatrix(DenseMatrix.RowMajor(entries, 1000, 5000).StoredAs(Storage.Csc)).CreateOperator();
        double[] means = new double[1000];
        a.Apply([.. random.Spikes(5000, 20).Select(spike => spike == 0 ? 0 : 1e5 * random.NextDouble())], means);
        var loss = new LinearLoss(a, RowLoss.KullbackLeibler(1000));
        loss.Loss.SetTargets(Array.ConvertAll(means, mean => Count(mean, random)));

        Spdcae Method(string name) => new(
            (Penalty with { Nonnegative = true }).AddTo(loss),
            new()
            {
                Lipschitz = name[0] == 'S' ? 0.1 : 1e-5,
                StepSearch = name[^1] == '0' ? StepSearch.Monotone : StepSearch.NonMonotone
            },
            name[0] == 'S' ? new SplitGradientMetric(a) : null);
        double[] Ones() => [.. Enumerable.Repeat(1.0, 5000)];
        double best = Method("PDCAe1").Solve(Ones(), new() { Tolerance = 0, MaxIterations = 250 }).Objective;
        return Array.ConvertAll(methods, name => Run(Method(name), Ones(), new(best, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5), limit));
    }

    private static HittingTimes Run(Solver solver, double[] start, HittingTimes observer, int limit)
    {
        solver.Solve(start, new() { Tolerance = 0, MaxIterations = limit, Observer = observer });
        return observer;
    }

    // The arrivals of a unit-rate process within the mean.
    private static double Count(double mean, Random random)
    {
        int arrivals = 0;
        for (double time = -Math.Log(1 - random.NextDouble()); time < mean; time -= Math.Log(1 - random.NextDouble()))
            arrivals++;
        return arrivals;
    }
}
