namespace HpcDc.Spans;

/// <summary>
/// A register of doubles. A formula written once against this interface is compiled for 512 bits, for the
/// platform's narrower vector, and for the single values of a tail.
/// </summary>
internal interface ILanes<T> where T : struct, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T Zero { get; }

    /// <summary>The same value in every lane.</summary>
    static abstract T Of(double x);

    /// <summary>Reads without a bounds check.</summary>
    static abstract T Load(ref readonly double source, nint offset);

    /// <summary>Reads without a bounds check, except in a debug build.</summary>
    static abstract T Load(ReadOnlySpan<double> source, int index);

    /// <summary>Writes without a bounds check.</summary>
    void Store(ref double target, nint offset);

    /// <summary>Writes without a bounds check, except in a debug build.</summary>
    void Store(Span<double> target, int index);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator *(double a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator -(T a);

    /// <summary>a·b + c, fused where the processor can.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    static abstract T Abs(T a);

    static abstract T Sqrt(T a);

    /// <summary>The power of two whose biased exponent is in the lowest bits of <paramref name="a"/>.</summary>
    static abstract T LowBitsToExponent(T a);

    static abstract T Log(T a);

    /// <summary>The processor's own minimum, which may drop a NaN.</summary>
    static abstract T Min(T a, T b);

    /// <summary>The processor's own maximum, which may drop a NaN.</summary>
    static abstract T Max(T a, T b);

    static abstract T CopySign(T size, T sign);

    /// <summary>a &lt; b ? then : otherwise, lane by lane.</summary>
    static abstract T IfLess(T a, T b, T then, T otherwise);

    double Sum();
}
