namespace HpcDc.Solvers;

/// <summary>h = ‖x‖²/2.</summary>
internal sealed class EuclideanKernel : BregmanKernel
{
    public override double Value(ReadOnlySpan<double> x) => Vectors.SquaredNorm(x) / 2;

    public override void Gradient(ReadOnlySpan<double> x, Span<double> result) => Vectors.Scale(1, x, result);

    public override double Distance(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double gap = Vectors.Distance(x, y);
        return gap * gap / 2;
    }

    public override bool Supports(IProximableTerm term) => true;

    protected override void Minimize(Span<double> p, double ridge, IProximableTerm? term, double weight, Span<double> scratch)
    {
        if (ridge > 0)
            Vectors.Scale(1 / (1 + ridge), p, p);
        term?.Prox(p, weight / (1 + ridge), p);
    }
}
