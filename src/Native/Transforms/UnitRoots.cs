using System.Numerics;
using System.Runtime.CompilerServices;

namespace HpcDc.Native;

/// <summary>The powers of exp(−2πi/n), each the product of two tabled ones, so that a plan needs only about 2√n sines.</summary>
internal readonly struct UnitRoots
{
    private readonly Complex[] fine, coarse;
    private readonly int shift;

    public UnitRoots(long n)
    {
        shift = (BitOperations.Log2((ulong)n) + 1) / 2;
        fine = Powers(1, 1 << shift, n);
        coarse = Powers(1 << shift, (int)(n >> shift) + 1, n);
    }

    /// <summary>exp(−2πi·power/n), for a power from 0 to n.</summary>
    public Complex this[long power]
    {
        [MethodImpl(Simd.Inline)]
        get => coarse[power >> shift] * fine[power & (fine.Length - 1)];
    }

    /// <summary>exp(−πi·j²/n) for j &lt; n, with which Bluestein's method turns a transform into a convolution.</summary>
    [MethodImpl(Simd.Hot)]
    public static Complex[] Chirp(int n)
    {
        var roots = new UnitRoots(2L * n);
        var chirp = new Complex[n];
        for (long j = 0; j < n; j++)
            chirp[j] = roots[j * j % (2L * n)];
        return chirp;
    }

    /// <summary>Tables <paramref name="factor"/> times the first <paramref name="count"/> powers.</summary>
    [MethodImpl(Simd.Hot)]
    public (AlignedBuffer Real, AlignedBuffer Imaginary) Table(int count, Complex factor)
    {
        AlignedBuffer realTable = AlignedBuffer.Uninitialized(count), imaginaryTable = AlignedBuffer.Uninitialized(count);
        Span<double> real = realTable, imaginary = imaginaryTable;
        for (int k = 0; k < count; k++)
        {
            Complex value = factor * this[k];
            (real[k], imaginary[k]) = (value.Real, value.Imaginary);
        }
        return (realTable, imaginaryTable);
    }

    private static Complex[] Powers(long step, int count, long n)
    {
        var powers = new Complex[count];
        for (int k = 0; k < count; k++)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * k * step / n);
            powers[k] = new(cos, -sin);
        }
        return powers;
    }
}
