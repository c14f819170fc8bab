using static System.Numerics.Tensors.TensorPrimitives;

namespace HpcDc.Bench;

/// <summary>Tables 1 and 2 and Figure 1 of Takahashi, Fukuda and Tanaka.</summary>
internal sealed class BpdcaPaper : IPaper
{
    private static readonly int[] Columns = [10, 50, 100, 200];

    // Iterations and accuracy for m = 10000, 20000 and 30000, each with every number of columns.
    private static readonly Method[] Methods =
    [
        new("BPG (45)", PhaseSolver.Bpg, PhaseBound.Sum,
            [3757, 50000, 50000, 50000, 3689, 50000, 50000, 50000, 3764, 50000, 50000, 50000],
            [2.901, 1.977, 5.312, 7.737, -2.569, 2.007, 5.523, 8.057, -2.387, 2.257, 5.678, 8.227]),
        new("BPDCA (47)", PhaseSolver.Bpdca, PhaseBound.Spectral,
            [265, 1415, 3274, 8111, 255, 1299, 2833, 6572, 256, 1257, 2696, 6012],
            [-4.374, -3.212, -2.656, -2.061, -4.350, -3.193, -2.642, -2.057, -4.335, -3.156, -2.596, -2.010]),
        new("BPDCA (49)", PhaseSolver.Bpdca, PhaseBound.Gaussian,
            [68, 92, 115, 152, 65, 84, 98, 121, 65, 81, 93, 110],
            [-5.127, -4.627, -4.380, -4.108, -5.137, -4.691, -4.476, -4.229, -5.166, -4.728, -4.515, -4.285]),
        new("BPGe (45)", PhaseSolver.Bpge, PhaseBound.Sum,
            [297, 2614, 6214, 23940, 285, 1941, 6054, 21138, 294, 1880, 6002, 21434],
            [-3.904, -0.428, 0.974, 2.426, -3.653, -0.375, 1.250, 2.734, -3.362, -0.199, 1.411, 2.806]),
        new("BPDCAe (47)", PhaseSolver.Bpdcae, PhaseBound.Spectral,
            [67, 203, 332, 581, 62, 179, 302, 501, 59, 169, 278, 446],
            [-5.205, -3.802, -3.451, -2.941, -5.071, -4.152, -3.694, -3.110, -4.852, -4.054, -3.448, -2.987]),
        new("BPDCAe (49)", PhaseSolver.Bpdcae, PhaseBound.Gaussian,
            [32, 42, 49, 61, 29, 38, 43, 52, 29, 38, 41, 50],
            [-5.649, -5.371, -5.087, -5.135, -5.550, -5.317, -4.919, -5.051, -5.558, -5.446, -4.908, -5.115]),
    ];

    public void Reproduce(TextWriter output, bool full)
    {
        output.WriteLine("### BPDCA, Tables 1 and 2: mean iterations / accuracy\n");
        output.WriteLine("| Method | m | d | Instances | As printed | Matched | (Published) |\n|---|--:|--:|--:|--:|--:|--:|");

        // A row gets the instances that fit in this many matrix entries read, and is left out if three do not.
        double budget = full ? 5e9 : 6e8;
        foreach (Method method in Methods)
        {
            foreach ((int size, int iterations) in method.Iterations.Index())
            {
                (int m, int d) = (10_000 * (1 + size / 4), Columns[size % 4]);
                int trials = (int)Math.Min(20, budget / ((iterations + 200.0) * m * (d + 20)));
                string published = $"({iterations} / {method.Accuracy[size]:F2})";
                if (trials >= 3)
                    output.WriteLine($"| {method.Name} | {m} | {d} | {trials} | {Cells(method, m, d, trials)} | {published} |");
            }
        }
        SuccessRates(output, trials: full ? 100 : 5);
    }

    private static string Cells(Method method, int m, int d, int trials)
    {
        var printed = new PhaseRetrievalOptions { Solver = method.Solver, Bound = method.Bound, Lambda = 1 };
        PhaseRetrievalOptions matched = printed with
        {
            Lambda = method.Solver is PhaseSolver.Bpdca or PhaseSolver.Bpdcae ? 0 : 1,
            Restart = method.Solver is PhaseSolver.Bpge or PhaseSolver.Bpdcae ? BregmanRestart.Gradient : null,
        };
        var random = new Random(m + d);
        double[] means = new double[4];
        for (int trial = 0; trial < trials; trial++)
        {
            (Intensities data, double[] start) = (Intensities.Gaussian(random, m, d), random.Gaussian(d));
            MultiplyAdd<double>([.. Run(data, start, printed), .. Run(data, start, matched)], 1.0 / trials, means, means);
        }
        return $"{means[0]:F0} / {means[1]:F2} | {means[2]:F0} / {means[3]:F2}";
    }

    /// <summary>The iterations, and log₁₀|Ψ(x) − Ψ(truth)| with θ = 1 whatever the solver used.</summary>
    private static double[] Run(Intensities data, double[] start, PhaseRetrievalOptions options)
    {
        using var model = new PhaseRetrieval(data.Matrix, options);
        double[] x = [.. start];
        var rule = new SmallStep(x, (point, last) => Distance<double>(point, last) < 1e-6 * Math.Max(1, Norm<double>(point)));
        SolveResult result = model.Solve(data.Values, x, new() { Tolerance = 0, MaxIterations = 50_000, Observer = rule });
        double excess =
            result.Objective + (1 - options.Lambda) * SumOfMagnitudes<double>(x) - SumOfMagnitudes<double>(data.Truth);
        return [result.Iterations, Math.Log10(Math.Abs(excess))];
    }

    private static void SuccessRates(TextWriter output, int trials)
    {
        output.WriteLine($"\n### BPDCA, Figure 1: recoveries to 1e-5 in {trials} trials at d = 128\n");
        output.WriteLine("| m/d | BPDCAe (49) | Wirtinger flow | auto |\n|--:|--:|--:|--:|");
        PhaseRetrievalOptions[] solvers =
            [new() { Solver = PhaseSolver.Bpdcae, Bound = PhaseBound.Gaussian }, new() { Solver = PhaseSolver.WirtingerFlow },
             new()];
        for (int ratio = 2; ratio <= 6; ratio++)
        {
            var random = new Random(ratio);
            Intensities[] all = [.. Enumerable.Range(0, trials).Select(_ => Intensities.Gaussian(random, ratio * 128, 128))];
            output.WriteLine(
                $"| {ratio} | {string.Join(" | ", solvers.Select(options => all.Count(data => Recovers(data, options))))} |");
        }
        output.WriteLine();
    }

    private static bool Recovers(Intensities data, PhaseRetrievalOptions options)
    {
        using var model = new PhaseRetrieval(data.Matrix, options);
        double[] x = new double[data.Truth.Length];
        model.Solve(data.Values, x, new() { MaxIterations = 2500 });
        return Intensities.Error(x, data.Truth) < 1e-5;
    }

    private sealed record Method(string Name, PhaseSolver Solver, PhaseBound Bound, int[] Iterations, double[] Accuracy);
}
