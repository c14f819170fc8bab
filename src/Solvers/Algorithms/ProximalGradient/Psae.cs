namespace HpcDc.Solvers;

/// <summary>The proximal subgradient algorithm with extrapolation, with a fixed step.</summary>
/// <remarks>
/// <para>It minimises f + h − g, where h need not be convex. With d = x − x₋ and ξ ∈ ∂g(x),</para>
/// <code>x⁺ = prox(x + sμd − s(∇f(x + λβd) − ξ)),  s = 1/(L(2λ + 1) + 2μ)</code>
/// <para>
/// where λ = 0.1, μ = 0.01, and β follows Nesterov's sequence, restarted every 50 iterations.
/// See <see cref="ProximalGradientSolver"/> for the residual.
/// </para>
/// <para>Pham et al., "A proximal subgradient algorithm with extrapolation for structured nonconvex nonsmooth problems".</para>
/// </remarks>
public sealed class Psae : ProximalGradientSolver
{
    private const double GradientInertia = 0.1, StepInertia = 0.01;
    private const int RestartPeriod = 50;

    private readonly double step;
    private double theta;

    /// <param name="problem">What to minimise.</param>
    /// <param name="lipschitz">L; by default the smooth term's own constant.</param>
    public Psae(DcProblem problem, double? lipschitz = null)
        : base("psae", problem) => step = 1 / (problem.Lipschitz(lipschitz, Name) * (2 * GradientInertia + 1) + 2 * StepInertia);

    /// <inheritdoc/>
    protected override double Start(ReadOnlySpan<double> x)
    {
        theta = 0;
        return base.Start(x);
    }

    /// <inheritdoc/>
    protected override double Step(int iteration)
    {
        double weight = GradientInertia * Math.Max(theta - 1, 0) / (theta = Nesterov.Next(theta));
        Vectors.Extrapolate(x, previous, weight, ahead);
        problem.Smooth.Gradient(ahead, gradient);
        Vectors.Extrapolate(x, previous, step * StepInertia, ahead);
        if (iteration % RestartPeriod == 0)
            theta = 0;

        // The gradient was not taken where the step starts, which the residual must allow for.
        double offset = Math.Abs(weight - step * StepInertia) * Vectors.Distance(x, previous);
        Move move = TryStep(step);
        return Accept(move with { Residual = move.Residual + offset / step });
    }
}
