namespace HpcDc.Solvers;

/// <summary>The settings of <see cref="Ubama"/>.</summary>
public sealed record UbamaOptions
{
    /// <summary>Whether to step from a point extrapolated with FISTA's weights. The paper does not.</summary>
    public bool Inertial { get; init; }

    /// <summary>The name that results and metrics show, for a configuration that has one of its own, such as "palm".</summary>
    public string Name { get; init; } = "ubama";
}
