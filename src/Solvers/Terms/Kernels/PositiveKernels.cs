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

    protected override void Minimize(Span<double> p, double ridge, IProximableTerm? term, double weight)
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

/// <summary>h = Σ xᵢ log xᵢ − xᵢ.</summary>
internal sealed class EntropyKernel : PositiveKernel
{
    private const double LowestLogOnSimplex = -69, LowestLog = -700;

    public override double Value(ReadOnlySpan<double> x)
    {
        double sum = 0;
        foreach (double value in x)
            sum += value > 0 ? value * (Math.Log(value) - 1) : value == 0 ? 0 : double.PositiveInfinity;
        return sum;
    }

    public override void Gradient(ReadOnlySpan<double> x, Span<double> result)
    {
        Check.Destination(result, x);
        for (int i = 0; i < x.Length; i++)
            result[i] = Math.Log(x[i]);
    }

    public override bool Supports(IProximableTerm term) => term is Simplex || base.Supports(term);

    private protected override double Distance(double x, double y, double s) =>
        Math.Abs(s) < Near ? s * (x - y) + x * LogRemainder(s) : x == 0 ? y : x * Math.Log(x / y) - x + y;

    // Newton's method on u = log x. The equation u + ridge·eᵘ = p is convex, so from above its root the steps only fall.
    private protected override double Invert(double p, double ridge)
    {
        double u = ridge == 0 ? p : Math.Min(p, Math.Log(Math.Max(p + Math.Log(ridge), 1) / ridge));
        for (int step = 0; step < 50 && ridge > 0; step++)
        {
            double pull = ridge * Math.Exp(u), next = u - (u + pull - p) / (1 + pull);
            if (!(next < u))
                break;
            u = next;
        }
        return Math.Exp(Math.Max(u, LowestLog));
    }

    protected override void Minimize(Span<double> p, double ridge, IProximableTerm? term, double weight)
    {
        if (term is not Simplex)
        {
            base.Minimize(p, ridge, term, weight);
            return;
        }
        double shift = TensorPrimitives.Max<double>(p);
        if (ridge > 0)
        {
            // The multiplier of the sum is at least that which makes the largest entry one.
            var search = new ScaleSearch(1);
            while (search.Continue(SumAt(p, shift - ridge + search.Trial, ridge)))
                continue;
            shift += search.Trial - ridge;
        }
        foreach (ref double value in p)
            value = Invert(Math.Max(value - shift, LowestLogOnSimplex), ridge);
        Vectors.Scale(1 / Vectors.Sum(p), p, p);
    }

    private double SumAt(ReadOnlySpan<double> p, double shift, double ridge)
    {
        double sum = 0;
        foreach (double value in p)
            sum += Invert(value - shift, ridge);
        return sum;
    }
}

/// <summary>h = −Σ log xᵢ.</summary>
internal sealed class BurgKernel : PositiveKernel
{
    public override double Value(ReadOnlySpan<double> x)
    {
        double sum = 0;
        foreach (double value in x)
            sum += value > 0 ? -Math.Log(value) : double.PositiveInfinity;
        return sum;
    }

    public override void Gradient(ReadOnlySpan<double> x, Span<double> result)
    {
        Check.Destination(result, x);
        for (int i = 0; i < x.Length; i++)
            result[i] = -1 / x[i];
    }

    private protected override double Distance(double x, double y, double s) =>
        Math.Abs(s) < Near ? s * (x - y) / y - LogRemainder(s) : x / y - Math.Log(x / y) - 1;

    // The positive root of ridge·x² − p·x − 1, in whichever form adds numbers of one sign.
    private protected override double Invert(double p, double ridge)
    {
        double sum = Math.Abs(p) + double.Hypot(p, 2 * Math.Sqrt(ridge));
        return p < 0 ? 2 / sum : ridge > 0 ? sum / (2 * ridge) : double.PositiveInfinity;
    }
}
