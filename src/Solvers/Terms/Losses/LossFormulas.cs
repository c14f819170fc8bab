using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>The loss ℓ(y, u) of one row.</summary>
internal interface ILossFormula
{
    double MaxCurvature { get; }

    /// <summary>What <see cref="Accepts"/> asks, to end an error message.</summary>
    string Requirement { get; }

    bool Accepts(double target);

    /// <summary>The prediction at which a target of <paramref name="mean"/> has slope zero.</summary>
    double Link(double mean);

    /// <summary>ℓ and its first two derivatives in u.</summary>
    T Evaluate<T>(T y, T u, out T slope, out T curvature) where T : struct, ILanes<T>;
}

internal readonly struct SquaredFormula : ILossFormula
{
    public double MaxCurvature => 1;

    public string Requirement => "a target must be finite";

    public bool Accepts(double target) => double.IsFinite(target);

    public double Link(double mean) => mean;

    [MethodImpl(Simd.Inline)]
    public T Evaluate<T>(T y, T u, out T slope, out T curvature) where T : struct, ILanes<T>
    {
        (slope, curvature) = (u - y, T.Of(1));
        return 0.5 * slope * slope;
    }
}

internal readonly struct LogisticFormula : ILossFormula
{
    public double MaxCurvature => 0.25;

    public string Requirement => "a class must be 0 or 1";

    public bool Accepts(double target) => target is 0 or 1;

    public double Link(double mean) => Math.Log(mean / (1 - mean));

    [MethodImpl(Simd.Inline)]
    public T Evaluate<T>(T y, T u, out T slope, out T curvature) where T : struct, ILanes<T>
    {
        // In terms of the margin against the true class, with e^−|u| alone, nothing overflows or cancels.
        T sign = T.Of(1) - 2 * y, error = sign * u;
        T odds = Simd.Exp(-T.Abs(u)), likelier = T.Of(1) / (T.Of(1) + odds), rarer = odds * likelier;
        slope = sign * T.IfLess(error, T.Zero, rarer, likelier);
        curvature = rarer * likelier;
        return Simd.PositivePart(error) + Simd.LogOnePlusFraction(odds);
    }
}

internal readonly struct PoissonFormula : ILossFormula
{
    public double MaxCurvature => double.PositiveInfinity;

    public string Requirement => "a count cannot be negative";

    public bool Accepts(double target) => target >= 0;

    public double Link(double mean) => Math.Log(mean);

    [MethodImpl(Simd.Inline)]
    public T Evaluate<T>(T y, T u, out T slope, out T curvature) where T : struct, ILanes<T>
    {
        // An overflow gives an infinite loss, which every line search rejects.
        curvature = Simd.Exp(u);
        slope = curvature - y;
        return curvature - y * u;
    }
}

internal readonly struct KullbackLeiblerFormula(double background) : ILossFormula
{
    public double MaxCurvature => double.PositiveInfinity;

    public string Requirement => "a count cannot be negative";

    public bool Accepts(double target) => target >= 0;

    public double Link(double mean) => mean - background;

    [MethodImpl(Simd.Inline)]
    public T Evaluate<T>(T y, T u, out T slope, out T curvature) where T : struct, ILanes<T>
    {
        T mean = u + T.Of(background), share = y / mean;
        slope = T.Of(1) - share;
        curvature = share / mean;

        // Written in one ratio, the loss keeps its accuracy as the fit becomes exact.
        T ratio = T.IfLess(T.Zero, y, mean / y, T.Of(1));
        T value = T.IfLess(T.Zero, y, y * (ratio - T.Of(1) - T.Log(ratio)), mean);
        return T.IfLess(T.Zero, mean, value, T.Of(double.PositiveInfinity));
    }
}
