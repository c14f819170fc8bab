using System.Runtime.CompilerServices;
using Name = System.Runtime.CompilerServices.CallerArgumentExpressionAttribute;

namespace HpcDc.Native;

/// <summary>Which lengths can be transformed, and which are quick.</summary>
internal static class FftLengths
{
    // Bluestein's method pads to a little over twice the length, and that must still fit an array.
    private const int Max = 1 << 28;

    public static int Checked(int length, [Name(nameof(length))] string name = "") =>
        length is >= 1 and <= Max ? length : throw Check.OutOfRange(name, length, $"between 1 and {Max}");

    /// <summary>The smallest product of twos, threes and fives that is at least <paramref name="length"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public static int NextFast(int length)
    {
        long best = 2L * length;
        for (long fives = 1; fives < best; fives *= 5)
        {
            for (long odd = fives; odd < best; odd *= 3)
            {
                long candidate = odd;
                while (candidate < length)
                    candidate *= 2;
                best = Math.Min(best, candidate);
            }
        }
        return (int)best;
    }
}
