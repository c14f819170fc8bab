using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>When descent on a working set has done enough. Violations are per unit norm of a column.</summary>
/// <param name="Final">The violation that the whole solve aims at.</param>
/// <param name="Adequate">The violation that will do for now, once <paramref name="Work"/> is spent.</param>
/// <param name="Work">The cost of the round that a better answer might save.</param>
internal readonly record struct Goal(double Final, double Adequate, double Work)
{
    public bool IsMet(double violation, double spent) => !(violation > Final) || (violation <= Adequate && spent >= Work);
}

/// <summary>
/// Minimises a quadratic model plus the penalty by cyclic coordinate descent. Anderson extrapolation and Newton steps
/// on the support cut through correlated columns; each is kept only if it lowers the objective.
/// </summary>
internal sealed class CoordinateDescent(
    QuadraticModel model, ActivePenalty penalty, ActiveSet set, DesignMatrix design, Func<bool> interrupted)
{
    private const int MaxSweeps = 1000;

    private readonly Anderson anderson = new(model.Capacity);
    private readonly AlignedBuffer target = AlignedBuffer.Uninitialized(model.Capacity);
    private readonly AlignedBuffer step = AlignedBuffer.Uninitialized(model.Capacity);
    private readonly AlignedBuffer distances = AlignedBuffer.Uninitialized(model.Capacity);

    /// <summary>Moves <paramref name="z"/> from the centre of the model, at which the penalty's bound touches.</summary>
    public void Run(Span<double> z, Goal goal)
    {
        double startedAt = model.Work, newtonAt = startedAt;
        anderson.Restart(z);
        for (int sweep = 0; sweep < MaxSweeps && !interrupted(); sweep++)
        {
            double largestMove = Sweep(z);
            if (penalty.FollowsPoint)
                penalty.TouchAt(z);
            if (goal.IsMet(largestMove, model.Work - startedAt))
                return;
            if (!anderson.Record(z))
                continue;

            anderson.Extrapolate(target.Slice(0, z.Length));
            TryJump(z);
            if (model.TryNewtonStep(z, penalty, model.Work - newtonAt, step.Slice(0, z.Length)))
            {
                TakeNewtonStep(z);
                newtonAt = model.Work;
            }
            anderson.Restart(z);
        }
    }

    /// <summary>Returns the largest move, as the violation that called for it.</summary>
    [MethodImpl(Simd.Hot)]
    private double Sweep(Span<double> z)
    {
        ReadOnlySpan<double> curvatures = model.Curvatures, norms = design.Norms;
        ReadOnlySpan<int> columns = set.Columns;
        double largest = 0;
        for (int k = 0; k < z.Length; k++)
        {
            double curvature = curvatures[k];
            if (curvature == 0)
                continue;
            double next = penalty.Minimize(k, curvature * z[k] - model.Slope(k), curvature), distance = next - z[k];
            if (distance == 0)
                continue;
            z[k] = next;
            model.Move(k, distance);
            largest = Math.Max(largest, Math.Abs(distance) * (curvature + penalty.Curvature(k)) / norms[columns[k]]);
        }
        return largest;
    }

    // The step holds only while no sign changes. Stopping each member at zero usually pays; stopping all at the first zero always
    // does.
    private void TakeNewtonStep(Span<double> z)
    {
        double firstZero = 1;
        for (int k = 0; k < z.Length; k++)
        {
            bool crosses = z[k] * (z[k] + step[k]) < 0 && !penalty.IsFree(k);
            target[k] = crosses ? 0 : z[k] + step[k];
            firstZero = crosses ? Math.Min(firstZero, -z[k] / step[k]) : firstZero;
        }
        if (TryJump(z) || firstZero == 1)
            return;
        for (int k = 0; k < z.Length; k++)
            target[k] = -z[k] / step[k] == firstZero ? 0 : z[k] + firstZero * step[k];
        TryJump(z);
    }

    [MethodImpl(Simd.Hot)]
    private bool TryJump(Span<double> z)
    {
        Span<double> to = target.Slice(0, z.Length), move = distances.Slice(0, z.Length);
        for (int k = 0; k < z.Length; k++)
        {
            to[k] = penalty.Feasible(k, to[k]);
            move[k] = to[k] - z[k];
        }
        if (!(model.ProposeJump(move) + penalty.Change(z, to) < 0))
            return false;
        model.AcceptJump();
        to.CopyTo(z);
        if (penalty.FollowsPoint)
            penalty.TouchAt(z);
        return true;
    }
}
