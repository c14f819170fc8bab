using System.Runtime.CompilerServices;

namespace HpcDc.Spans;

/// <summary>An operand of a sweep that is one number, or that number times a factor for each element.</summary>
[method: MethodImpl(Simd.Inline)]
internal readonly ref struct Scaled(double scale, ReadOnlySpan<double> factors)
{
    private readonly ReadOnlySpan<double> factors = factors;

    [MethodImpl(Simd.Inline)]
    public T Load<T>(int i) where T : struct, ILanes<T> => factors.IsEmpty ? T.Of(scale) : scale * T.Load(factors, i);
}
