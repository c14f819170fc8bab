namespace HpcDc.Solvers;

/// <summary>How <see cref="Tibasap"/> chooses the weights α and β of its two inertial terms.</summary>
public enum InertiaRule
{
    /// <summary>They stay as given: Algorithm 1.</summary>
    Constant,

    /// <summary>Both are (k − 1)/(k + 2), and never negative. Their sum passes 1, where the paper's proofs end.</summary>
    Dynamic,

    /// <summary>Both are half of FISTA's weight: the paper's (3.7).</summary>
    Fista,

    /// <summary>They grow after an extrapolation that is kept, and shrink after one that is not: Algorithm 2.</summary>
    Adaptive,
}

/// <summary>The settings of <see cref="Tibasap"/>. The defaults are the paper's Algorithm 2.</summary>
public sealed record TibasapOptions
{
    /// <summary>No inertia: Nikolova and Tan's alternating structure-adapted proximal gradient descent.</summary>
    public static TibasapOptions Asap { get; } = new() { Name = "asap", Rule = InertiaRule.Constant, Alpha = 0, Beta = 0 };

    /// <summary>One-step inertia: the accelerated ASAP.</summary>
    public static TibasapOptions Aasap { get; } = new() { Name = "aasap", Rule = InertiaRule.Constant, Beta = 0 };

    /// <summary>The name that results and metrics show.</summary>
    public string Name { get; init; } = "tibasap";

    /// <summary>How the weights change.</summary>
    public InertiaRule Rule { get; init; } = InertiaRule.Adaptive;

    /// <summary>The weight of the last move, or its first value.</summary>
    public double Alpha { get; init => field = Check.Nonnegative(value, "alpha"); } = 0.3;

    /// <summary>The weight of the move before that, or its first value.</summary>
    public double Beta { get; init => field = Check.Nonnegative(value, "beta"); } = 0.2;

    /// <summary>The factor by which the adaptive rule changes the weights.</summary>
    public double Growth
    {
        get;
        init => field = value >= 1 && double.IsFinite(value) ? value : throw Check.OutOfRange("The growth", value, "at least 1");
    } = 1.2;

    /// <summary>The most that the adaptive rule makes α.</summary>
    public double MaxAlpha { get; init => field = Check.Nonnegative(value, "The largest alpha"); } = 0.5;

    /// <summary>The most that the adaptive rule makes β.</summary>
    public double MaxBeta { get; init => field = Check.Nonnegative(value, "The largest beta"); } = 0.499;
}
