using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>The penalty on the members of a working set, as coordinate descent sees it.</summary>
/// <remarks>
/// At a point z, ‖Fx‖₂ ≥ Σ ωₖfₖ|xₖ| with ω = F|z|/‖Fz‖₂, and a concave p lies under its tangent. So the whole penalty lies
/// under Σ τₖ|xₖ| + ρₖxₖ²/2 and touches it at z, and lowering that bound lowers the objective.
/// </remarks>
internal sealed class ActivePenalty(SeparablePenalty penalty, DesignMatrix design, ActiveSet set, bool quadraticLoss)
{
    private readonly Member[] members = GC.AllocateUninitializedArray<Member>(design.Dimension);
    private readonly double ridgeShare = penalty.Description.Kind == PenaltyKind.ElasticNet ? 1 - penalty.Description.Parameter : 0;

    // With a quadratic loss no line search follows, so a coordinate can take the exact prox of a concave shape.
    private readonly bool exact = quadraticLoss && penalty is not SeparablePenalty<ElasticShape>;

    /// <summary>Whether descent on a quadratic loss should move the bound along with z.</summary>
    public bool FollowsPoint => quadraticLoss && (exact || penalty.Description.SubtractsL2);

    /// <summary>
    /// The column that takes ω = 1 at the origin. The l1-l2 penalties are zero along the axes, so the origin is no minimum.
    /// </summary>
    public int Pivot { get; set; } = -1;

    /// <summary>Makes the bound touch at <paramref name="z"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void TouchAt(ReadOnlySpan<double> z)
    {
        ReadOnlySpan<int> columns = set.Columns;
        ReadOnlySpan<double> factors = penalty.Factors;
        double lambda = penalty.Lambda, slopeAtZero = penalty.Slope(0, 1), squares = 0;
        for (int k = 0; k < z.Length; k++)
        {
            bool feature = columns[k] < penalty.Count;
            double factor = !feature ? 0 : factors.IsEmpty ? 1 : factors[columns[k]], size = Math.Abs(z[k]);
            members[k] = new()
            {
                Lambda = lambda * factor,
                Threshold = size == 0 || penalty is SeparablePenalty<ElasticShape>
                    ? slopeAtZero * lambda * factor
                    : penalty.Slope(size, lambda * factor),
                Credit = factor * size,
                Nonnegative = feature && penalty.Description.Nonnegative,
            };
            squares += factor * size * (factor * size);
        }

        bool subtracts = penalty.Description.SubtractsL2;
        double norm = Math.Sqrt(squares);
        for (int k = 0; k < z.Length; k++)
        {
            ref Member member = ref members[k];
            member.Credit = !subtracts ? 0 : member.Lambda * (norm > 0 ? member.Credit / norm : columns[k] == Pivot ? 1 : 0);
            member.Threshold -= member.Credit;
        }
    }

    public double Curvature(int k) => ridgeShare * members[k].Lambda;

    /// <summary>The slope of the bound at a member that is not zero.</summary>
    [MethodImpl(Simd.Inline)]
    public double Slope(int k, double z) => (z > 0 ? members[k].Threshold : -members[k].Threshold) + Curvature(k) * z;

    /// <summary>Whether a member may pass through zero without meeting a kink or a constraint.</summary>
    public bool IsFree(int k) => members[k] is { Threshold: 0, Nonnegative: false };

    public double Feasible(int k, double z) => members[k].Nonnegative && z < 0 ? 0 : z;

    /// <summary>The distance of −<paramref name="gradient"/> from the penalty's subdifferential.</summary>
    [MethodImpl(Simd.Inline)]
    public double Violation(int k, double z, double gradient) => z != 0
        ? Math.Abs(gradient + Slope(k, z))
        : Math.Max((members[k].Nonnegative ? -gradient : Math.Abs(gradient)) - members[k].Threshold, 0);

    /// <summary>The t that minimises curvature·t²/2 − pull·t plus the penalty of member k.</summary>
    [MethodImpl(Simd.Inline)]
    public double Minimize(int k, double pull, double curvature)
    {
        ref Member member = ref members[k];
        double outwards = member.Nonnegative ? pull : Math.Abs(pull);
        double size = exact ? penalty.Prox(Math.Max(outwards + member.Credit, 0) / curvature, 1 / curvature, member.Lambda)
            : outwards <= member.Threshold ? 0
            : (outwards - member.Threshold) / (curvature + Curvature(k));
        return pull < 0 && !member.Nonnegative ? 0 - size : size;
    }

    /// <summary>A bound on the rise of the penalty, summed from differences so that it stays accurate for tiny moves.</summary>
    [MethodImpl(Simd.Hot)]
    public double Change(ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        double change = 0;
        for (int k = 0; k < from.Length; k++)
        {
            double before = Math.Abs(from[k]), after = Math.Abs(to[k]);
            change += (after - before) * (members[k].Threshold + Curvature(k) * (after + before) / 2);
        }
        return change;
    }

    private struct Member
    {
        /// <summary>λfₖ, τₖ, and the λfₖωₖ that the l2 norm takes off τₖ.</summary>
        public double Lambda, Threshold, Credit;

        public bool Nonnegative;
    }
}
