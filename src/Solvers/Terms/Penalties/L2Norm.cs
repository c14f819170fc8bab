namespace HpcDc.Solvers;

/// <summary>weight·‖x‖₂, the Euclidean norm and not its square. Its subgradient at the origin is taken to be zero.</summary>
/// <param name="weight">Zero or more.</param>
public sealed class L2Norm(double weight) : IConvexTerm, IProximableTerm
{
    private readonly double weight = Check.Nonnegative(weight);

    /// <inheritdoc/>
    public double Value(ReadOnlySpan<double> x) => weight * Vectors.Norm(x);

    /// <inheritdoc/>
    public void Subgradient(ReadOnlySpan<double> x, Span<double> result) =>
        Vectors.Scale(Vectors.Norm(x) is > 0 and double norm ? weight / norm : 0, x, result);

    /// <inheritdoc/>
    public void Prox(ReadOnlySpan<double> point, double step, Span<double> result) => Shrink(point, step * weight, result);

    internal static void Shrink(ReadOnlySpan<double> point, double distance, Span<double> result)
    {
        double norm = Vectors.Norm(point);
        Vectors.Scale(norm > distance ? 1 - distance / norm : 0, point, result);
    }
}
