using static System.Numerics.Tensors.TensorPrimitives;

namespace HpcDc.Bench;

/// <summary>Tables 1 to 3 of Guo and Zhao, on their penalised problems and with their stopping rule.</summary>
internal sealed class TibasapPaper : IPaper
{
    private const int MaxIterations = 3000;
    private const string Header =
        "| Variant | ASAP | aASAP | Alg. 1 | Alg. 2 | Alg. 1 (F) | Objective of Alg. 2 |\n|---|--:|--:|--:|--:|--:|--:|";

    public void Reproduce(TextWriter output, bool full)
    {
        Quadratic(output, full);
        Logistic(output, full);
    }

    private static void Quadratic(TextWriter output, bool full)
    {
        const int N = 500;
        var random = new Random(1);
        DenseMatrix d = random.GaussianMatrix(N, N);
        var a = DenseMatrix.RowMajor(d.ToArray().Zip(d.Transpose().ToArray(), (p, q) => p + q).ToArray(), N, N);
        double[] b = random.Gaussian(N), start = Uniform(random, N);
        new Ball(1).Project(start);
        using var exact = new BallQuadratic(a);
        double least = exact.Solve(b, 2, new double[N]).Objective;
        output.WriteLine($"### TiBASAP, Table 1: iterations (published). The global minimum is {least:F2}\n\n{Header}");

        var f = new QuadraticForm(a, b);
        StepRule step = StepRule.Fixed(1.01 * Math.Sqrt(new MatrixOperator(a).SquaredNorm()));
        Row("Euclidean, as printed", new Unprojected(new Ball(2)), BregmanKernel.Euclidean, [202, 147, 98, 33, 48]);
        Row("Euclidean, extrapolation projected", new Ball(2), BregmanKernel.Euclidean, [202, 147, 98, 33, 48]);
        if (full)
            Row("Itakura-Saito", new Ball(2), BregmanKernel.Burg, [192, 138, 81, 28, 44]);

        void Row(string name, IProximableTerm ball, BregmanKernel kernel, int[] published)
        {
            var problem = TwoBlockProblem.Compose(
                new(N) { Proximable = ball, Step = step with { Kernel = kernel } }, new(N) { Smooth = f, Step = step }, tie: 100);
            output.WriteLine(
                $"| {name} | {Cells(problem, start, 1e-4, 1.2, published, out double[] z)} | {f.Value(z.AsSpan(0, N)):F2} |");
        }
    }

    private static void Logistic(TextWriter output, bool full)
    {
        const int Rows = 500, N = 200;
        var random = new Random(1);
        RowLoss loss = RowLoss.Logistic(Rows, Enumerable.Repeat(1.0 / Rows, Rows).ToArray());
        loss.SetTargets(random.GetItems<double>([0, 1], Rows));
        var smooth = new LinearLoss(new MatrixOperator(random.GaussianMatrix(Rows, N)), loss);
        DcProblem whole = Penalty.CappedL1(1e-3, 1e-4).AddTo(smooth, PenaltySplit.Separable);
        double[] start = Uniform(random, N), x = [.. start];
        double least = new SplitTibasap(whole).Solve(x).Objective;
        output.WriteLine($"\n### TiBASAP, Tables 2 and 3: iterations (published). SplitTibasap reaches {least:F4}\n\n{Header}");

        StepRule backtracking = new() { Search = ModulusSearch.Backtracking }, barzilaiBorwein = new() { Floor = 1.3 };
        Row("Table 2, Euclidean", backtracking, [71, 56, 43, 23, 33]);
        Row("Table 3, Euclidean, as printed", barzilaiBorwein, [25, 21, 19, 15, 17]);
        Row("Table 3, Euclidean, floor 0.001", barzilaiBorwein with { Floor = 1e-3 }, [25, 21, 19, 15, 17]);
        if (full)
        {
            Row("Table 2, Itakura-Saito", backtracking with { Kernel = BregmanKernel.Burg }, [39, 35, 29, 15, 19]);
            Row("Table 3, Itakura-Saito", barzilaiBorwein with { Kernel = BregmanKernel.Burg }, [15, 14, 13, 9, 11]);
        }
        output.WriteLine();

        void Row(string name, StepRule step, int[] published)
        {
            var problem = TwoBlockProblem.Compose(
                new(N) { Smooth = smooth, Step = step },
                new(N) { Proximable = whole.Proximable, Step = StepRule.Fixed(0.01) }, tie: 0.1);
            output.WriteLine(
                $"| {name} | {Cells(problem, start, 1e-5, 1.5, published, out double[] z)} | {whole.Value(z.AsSpan(N)):F4} |");
        }
    }

    private static string Cells(TwoBlockProblem problem, double[] start, double least, double growth, int[] published,
        out double[] adaptive)
    {
        TibasapOptions[] rules =
        [
            TibasapOptions.Asap, TibasapOptions.Aasap, new() { Rule = InertiaRule.Constant },
            new() { Growth = growth }, new() { Rule = InertiaRule.Dynamic },
        ];
        double[][] points = [.. rules.Select(_ => (double[])[.. start, .. start])];
        adaptive = points[3];
        return string.Join(" | ", rules.Select((rule, k) =>
        {
            var limits =
                new SolveOptions { Tolerance = 0, MaxIterations = MaxIterations, Observer = new SmallStep(points[k], IsSmall) };
            int iterations = new Tibasap(problem, rule).Solve(points[k], limits).Iterations;
            return $"{(iterations == MaxIterations ? ">" : "")}{iterations} ({published[k]})";
        }));

        bool IsSmall(double[] z, double[] last) =>
            z.Chunk(start.Length).Zip(last.Chunk(start.Length), (p, q) => Distance<double>(p, q)).Sum() < least;
    }

    private static double[] Uniform(Random random, int length) =>
        [.. Enumerable.Range(0, length).Select(_ => 1 - random.NextDouble())];

    private sealed class QuadraticForm(DenseMatrix a, double[] b) : ISmoothTerm
    {
        public int Dimension => b.Length;

        public double Value(ReadOnlySpan<double> x) => Gradient(x, new double[b.Length]);

        public double Gradient(ReadOnlySpan<double> x, Span<double> gradient)
        {
            a.Multiply(x, gradient);
            Add(gradient, b, gradient);
            return x.ToArray().Zip(gradient.ToArray(), b).Sum(entry => entry.First * (entry.Second + entry.Third)) / 2;
        }
    }

    /// <summary>
    /// A constraint that offers no projection, so that an extrapolation outside it is rejected, as the paper has it.
    /// </summary>
    private sealed class Unprojected(IProximableTerm set) : IProximableTerm
    {
        public double Value(ReadOnlySpan<double> x) => set.Value(x);

        public void Prox(ReadOnlySpan<double> point, double step, Span<double> result) => set.Prox(point, step, result);
    }
}
