using System.Numerics;
using System.Runtime.CompilerServices;

namespace HpcDc.Native;

/// <summary>
/// A pass of any odd radix, by the definition. Pairing the inputs j and radix − j saves three quarters of the work.
/// </summary>
internal sealed unsafe class OddButterfly<T> where T : unmanaged, ILanes<T>
{
    private readonly int radix;
    private readonly Complex[] matrix;
    private readonly AlignedBuffer folded;

    public OddButterfly(int radix)
    {
        this.radix = radix;
        int half = radix / 2;
        var roots = new UnitRoots(radix);
        matrix = new Complex[half * half];
        for (int i = 0; i < matrix.Length; i++)
            matrix[i] = roots[(i / half + 1) * (i % half + 1) % radix];
        folded = LaneFft<T>.Allocate(radix);
    }

    [MethodImpl(Simd.Hot)]
    public void Pass(Pair<T>* x, Pair<T>* end, nint gap, Complex* twiddles)
    {
        for (; x < end; x += (radix - 1) * gap)
        {
            for (int j = 0; j < gap; j++, x++)
            {
                Transform(x, gap);
                for (int q = 1; j > 0 && q < radix; q++)
                    x[q * gap] *= Pair<T>.Of(twiddles[j * radix + q]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Transform(Pair<T>* x, nint gap)
    {
        int half = radix / 2;
        Pair<T>* pairs = (Pair<T>*)folded.Address(), beyond = x + radix * gap;
        Pair<T> first = x[0], total = first;
        for (int j = 1; j <= half; j++)
        {
            Pair<T> low = x[j * gap], high = beyond[-j * gap], sum = low + high;
            pairs[2 * j - 2] = sum;
            pairs[2 * j - 1] = low - high;
            total += sum;
        }
        x[0] = total;

        fixed (Complex* entries = matrix)
        {
            Complex* root = entries;
            for (int k = 1; k <= half; k++)
            {
                Pair<T> even = first, odd = default;
                for (Pair<T>* pair = pairs, last = pairs + 2 * half; pair < last; pair += 2, root++)
                {
                    even = Pair<T>.MultiplyAdd(T.Of(root->Real), pair[0], even);
                    odd = Pair<T>.MultiplyAdd(T.Of(root->Imaginary), pair[1], odd);
                }
                x[k * gap] = Pair<T>.PlusI(even, odd);
                beyond[-k * gap] = Pair<T>.MinusI(even, odd);
            }
        }
    }
}
