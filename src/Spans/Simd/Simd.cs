using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace HpcDc.Spans;

/// <summary>An element-wise formula over spans that its author has checked to be long enough.</summary>
internal interface ISweep
{
    /// <summary>Handles the <c>T.Count</c> elements from <paramref name="i"/>. Mark it <see cref="Simd.Inline"/>.</summary>
    void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>;
}

/// <summary>The running totals of a sweep. Those that a formula leaves alone cost nothing.</summary>
internal struct Sums<T>
{
    public T A, B, C, D;
}

/// <summary>The one vector loop: it owns the choice of width and the tail.</summary>
internal static partial class Simd
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>For kernels: optimised on the first call, so a short run never sees unoptimised vector code.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    public static bool Has512 => Vector512.IsHardwareAccelerated;

    public static bool HasNarrow => Vector.IsHardwareAccelerated;

    public static int WidthInBits => 64 * (Has512 ? Lanes512.Count : HasNarrow ? LanesNarrow.Count : 1);

    /// <summary>Applies <paramref name="sweep"/> to the elements 0 to <paramref name="length"/> − 1, each once.</summary>
    [MethodImpl(Inline)]
    public static Sums<double> Sweep<TSweep>(TSweep sweep, int length) where TSweep : ISweep, allows ref struct =>
        Has512 ? Sweep<TSweep, Lanes512>(sweep, length)
        : HasNarrow ? Sweep<TSweep, LanesNarrow>(sweep, length)
        : Sweep<TSweep, Lane>(sweep, length);

    [MethodImpl(Inline)]
    public static ref double At(ReadOnlySpan<double> span, int index, int count)
    {
        Debug.Assert(index >= 0 && index <= span.Length - count, "A kernel left its span.");
        return ref Unsafe.Add(ref MemoryMarshal.GetReference(span), (uint)index);
    }

    /// <summary>Asks for memory ahead of its use. It is only a hint, so the address may be anywhere.</summary>
    [MethodImpl(Inline)]
    public static unsafe void Prefetch<T>(ref readonly T near, nint byteOffset) where T : unmanaged
    {
        if (Sse.IsSupported)
            Sse.Prefetch0((byte*)Unsafe.AsPointer(in near) + byteOffset);
    }

    [MethodImpl(Hot)]
    private static Sums<double> Sweep<TSweep, T>(TSweep formula, int length)
        where TSweep : ISweep, allows ref struct
        where T : struct, ILanes<T>
    {
        // A local copy lets the compiler keep the formula's fields in registers.
        TSweep sweep = formula;
        Sums<T> body = default;
        int i = 0;
        for (; i <= length - T.Count; i += T.Count)
            sweep.At(i, ref body);

        Sums<Lane> tail = default;
        for (; i < length; i++)
            sweep.At(i, ref tail);

        return new()
        {
            A = body.A.Sum() + tail.A.Sum(),
            B = body.B.Sum() + tail.B.Sum(),
            C = body.C.Sum() + tail.C.Sum(),
            D = body.D.Sum() + tail.D.Sum(),
        };
    }
}
