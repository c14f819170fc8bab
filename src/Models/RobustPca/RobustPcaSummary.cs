namespace HpcDc.Models;

/// <summary>What a solve of <see cref="RobustPca"/> found, and the parameters of the objective that it reports.</summary>
public readonly record struct RobustPcaSummary
{
    /// <summary>The rank of the low-rank part.</summary>
    public int Rank { get; init; }

    /// <summary>The share of the observed entries at which the sparse part is not zero, from 0 to 1.</summary>
    public double OutlierShare { get; init; }

    /// <summary>
    /// The standard deviation of the dense noise, estimated from the median distance of the data from the low-rank part.
    /// </summary>
    public double NoiseLevel { get; init; }

    /// <inheritdoc cref="RobustPcaOptions.Lambda"/>
    public double Lambda { get; init; }

    /// <inheritdoc cref="RobustPcaOptions.Tau"/>
    public double Tau { get; init; }

    /// <inheritdoc cref="RobustPcaOptions.LowRankCap"/>
    public double LowRankCap { get; init; }

    /// <inheritdoc cref="RobustPcaOptions.SparseCap"/>
    public double SparseCap { get; init; }
}
