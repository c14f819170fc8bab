using System.Numerics.Tensors;

namespace HpcDc.Solvers;

/// <summary>A kernel that is a sum over coordinates on x &gt; 0.</summary>
internal abstract class PositiveKernel : BregmanKernel
{
    // Nearer than this, measured by s = (x − y)/(x + y), distances come from the series of log(x/y) = 2·atanh(s).
    private protected const double Near = 0.1;

    public sealed override double Distance(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        Check.Length(y, x.Length);
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
            sum += x[i] >= 0 && y[i] > 0 ? Distance(x[i], y[i], (x[i] - y[i]) / (x[i] + y[i])) : double.PositiveInfinity;
        return sum;
    }

    public sealed override bool Contains(ReadOnlySpan<double> x) => x.IsEmpty || TensorPrimitives.Min(x) > 0;

    public override bool Supports(IProximableTerm term) => term is L1Norm or Ball;

    /// <summary>2·atanh(s) − 2s, for |s| under <see cref="Near"/>.</summary>
    private protected static double LogRemainder(double s)
    {
        double square = s * s, sum = 0;
        for (int power = 17; power >= 3; power -= 2)
            sum = sum * square + 1.0 / power;
        return 2 * s * square * sum;
    }

    private protected sealed override void DiscountBoundary(ReadOnlySpan<double> x, Span<double> subgradient)
    {
        double largest = TensorPrimitives.Max(x);
        for (int i = 0; i < x.Length; i++)
            subgradient[i] *= subgradient[i] > 0 ? x[i] / largest : 1;
    }

    private protected abstract double Distance(double x, double y, double s);

    /// <summary>The x at which h′(x) + ridge·x = p.</summary>
    private protected abstract double Invert(double p, double ridge);

    protected override void Minimize(Span<double> p, double ridge, IProximableTerm? term, double weight, Span<double> scratch)
    {
        if (term is L1Norm norm)
            Vectors.Shift(p, -weight * norm.Weight, p);

        // The multiplier of a ball is more ridge. Rescaling onto the sphere would not give the minimiser.
        if (term is Ball ball && !(NormAt(p, ridge) <= ball.Radius))
        {
            var search = new ScaleSearch((Vectors.Norm(p) + p.Length / ball.Radius) / ball.Radius);
            while (search.Continue(NormAt(p, ridge + search.Trial) / ball.Radius))
                continue;
            ridge += search.Trial;
        }
        foreach (ref double value in p)
            value = Invert(value, ridge);
        (term as Ball)?.Project(p);
    }

    private double NormAt(ReadOnlySpan<double> p, double ridge)
    {
        double sum = 0;
        foreach (double value in p)
        {
            double x = Invert(value, ridge);
            sum += x * x;
        }
        return Math.Sqrt(sum);
    }
}
