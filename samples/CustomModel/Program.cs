// Sparse recovery that shrugs off outliers: a Huber loss, and a penalty that leaves the three largest entries free.
using HpcDc.Solvers;
using HpcDc.Spans;

// Synthetic data: three spikes, 60 measurements, and two of those wildly wrong.
var random = new Random(1);
var a = DenseMatrix.RowMajor(Enumerable.Range(0, 60 * 100).Select(_ => random.NextDouble() - 0.5).ToArray(), 60, 100);
double[] truth = new double[100], b = new double[60], x = new double[100];
(truth[3], truth[40], truth[77]) = (2, -1, 3);
a.Multiply(truth, b);
(b[5], b[17]) = (50, -80);

var problem = new DcProblem(smooth: new Huber(a, b, 0.01), proximable: new L1Norm(0.02), subtracted: new Largest(3, 0.02));
using var solver = new Spdcae(problem);
SolveResult result = solver.Solve(x);
var found = x.Index().Where(entry => entry.Item != 0).Select(entry => $"x[{entry.Index}] = {entry.Item:F0}");
Console.WriteLine($"{result.Status}: {string.Join(", ", found)}");

// Quadratic up to the knee and linear beyond it.
internal sealed class Huber(Matrix a, double[] b, double knee) : ISmoothTerm
{
    private readonly double[] rows = new double[a.Rows], unused = new double[a.Columns];

    public int Dimension => a.Columns;

    public double Value(ReadOnlySpan<double> x) => Gradient(x, unused);

    public double Gradient(ReadOnlySpan<double> x, Span<double> gradient)
    {
        double value = 0;
        a.Multiply(x, rows);
        for (int i = 0; i < rows.Length; i++)
        {
            double residual = rows[i] - b[i];
            rows[i] = Math.Clamp(residual, -knee, knee);
            value += rows[i] * (residual - rows[i] / 2);
        }
        a.MultiplyTransposed(rows, gradient);
        return value;
    }
}

// The weighted sum of the largest magnitudes, which is convex. Taken off the l1 norm, it leaves them unpenalised.
internal sealed class Largest(int count, double weight) : IConvexTerm
{
    public double Value(ReadOnlySpan<double> x) =>
        weight * x.ToArray().Select(Math.Abs).OrderDescending().Take(count).Sum();

    public void Subgradient(ReadOnlySpan<double> x, Span<double> result)
    {
        result.Clear();
        foreach ((int j, double value) in x.ToArray().Index().OrderByDescending(entry => Math.Abs(entry.Item)).Take(count))
            result[j] = weight * Math.Sign(value);
    }
}
