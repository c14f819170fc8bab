namespace HpcDc.Solvers;

/// <summary>The constraint ‖x‖ ≤ radius, as a term that is zero inside and infinite outside.</summary>
/// <param name="radius">More than zero.</param>
public sealed class Ball(double radius) : IProximableTerm
{
    // A projected point can land just outside by rounding.
    private const double Slack = 1e-14;

    /// <summary>The radius, which may be changed between solves.</summary>
    public double Radius { get; set => field = Check.Positive(value, "radius"); } = Check.Positive(radius);

    /// <inheritdoc/>
    public double Value(ReadOnlySpan<double> x) => Vectors.Norm(x) <= Radius * (1 + Slack) ? 0 : double.PositiveInfinity;

    /// <inheritdoc/>
    public void Prox(ReadOnlySpan<double> point, double step, Span<double> result) =>
        Vectors.Scale(Radius / Math.Max(Vectors.Norm(point), Radius), point, result);

    /// <inheritdoc/>
    public bool Project(Span<double> x)
    {
        double norm = Vectors.Norm(x);
        if (norm > Radius)
            Vectors.Scale(Radius / norm, x, x);
        return norm > Radius;
    }
}
