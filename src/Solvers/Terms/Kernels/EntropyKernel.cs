using System.Numerics.Tensors;

namespace HpcDc.Solvers;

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

    protected override void Minimize(Span<double> p, double ridge, IProximableTerm? term, double weight, Span<double> scratch)
    {
        if (term is not Simplex)
        {
            base.Minimize(p, ridge, term, weight, scratch);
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
