using System.Runtime.CompilerServices;

namespace HpcDc.Native;

/// <summary>A complex number in each lane: a register of real parts, then a register of imaginary parts.</summary>
[method: MethodImpl(Simd.Inline)]
internal struct Pair<T>(T re, T im) where T : struct, ILanes<T>
{
    public T Re = re, Im = im;

    [MethodImpl(Simd.Inline)]
    public static Pair<T> operator +(Pair<T> a, Pair<T> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(Simd.Inline)]
    public static Pair<T> operator -(Pair<T> a, Pair<T> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(Simd.Inline)]
    public static Pair<T> operator *(T a, Pair<T> b) => new(a * b.Re, a * b.Im);

    [MethodImpl(Simd.Inline)]
    public static Pair<T> operator *(Pair<T> a, Pair<T> b) =>
        new(a.Re * b.Re - a.Im * b.Im, T.MultiplyAdd(a.Re, b.Im, a.Im * b.Re));

    /// <summary>The same complex number in every lane.</summary>
    [MethodImpl(Simd.Inline)]
    public static Pair<T> Of(System.Numerics.Complex value) => new(T.Of(value.Real), T.Of(value.Imaginary));

    [MethodImpl(Simd.Inline)]
    public static Pair<T> Load(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary, int index) =>
        new(T.Load(real, index), T.Load(imaginary, index));

    /// <summary>a·b + c for a real a.</summary>
    [MethodImpl(Simd.Inline)]
    public static Pair<T> MultiplyAdd(T a, Pair<T> b, Pair<T> c) =>
        new(T.MultiplyAdd(a, b.Re, c.Re), T.MultiplyAdd(a, b.Im, c.Im));

    /// <summary>a + ib.</summary>
    [MethodImpl(Simd.Inline)]
    public static Pair<T> PlusI(Pair<T> a, Pair<T> b) => new(a.Re - b.Im, a.Im + b.Re);

    /// <summary>a − ib.</summary>
    [MethodImpl(Simd.Inline)]
    public static Pair<T> MinusI(Pair<T> a, Pair<T> b) => new(a.Re + b.Im, a.Im - b.Re);

    /// <summary>Exchanging the parts before and after a forward transform makes it the inverse one.</summary>
    [MethodImpl(Simd.Inline)]
    public readonly Pair<T> Swapped() => new(Im, Re);

    [MethodImpl(Simd.Inline)]
    public readonly void Store(Span<double> real, Span<double> imaginary, int index)
    {
        Re.Store(real, index);
        Im.Store(imaginary, index);
    }
}
