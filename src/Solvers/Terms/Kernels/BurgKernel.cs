namespace HpcDc.Solvers;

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
