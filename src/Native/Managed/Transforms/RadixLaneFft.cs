using System.Numerics;
using System.Runtime.CompilerServices;

namespace HpcDc.Native;

/// <summary>Mixed-radix decimation in frequency. It works in place, which keeps a transform in the first-level cache.</summary>
internal sealed unsafe class RadixLaneFft<T> : LaneFft<T> where T : unmanaged, ILanes<T>
{
    private readonly List<Stage> stages = [];

    [MethodImpl(Simd.Hot)]
    public RadixLaneFft(int length) : base(length)
    {
        var roots = new UnitRoots(length);
        for (int block = length, radix; block > 1; block /= radix)
        {
            radix = FftCost.NextRadix(block);
            int gap = block / radix, blocks = length / block;
            var twiddles = new Complex[gap * radix];
            for (int j = 0; j < gap; j++)
            {
                for (int q = 0; q < radix; q++)
                    twiddles[j * radix + q] = roots[j * q * blocks];
            }
            for (int k = blocks; k < blocks * radix; k++)
                Positions[k] = Positions[k - blocks] + gap;
            stages.Add(new(radix, gap, twiddles, radix is <= 5 or 8 ? null : new OddButterfly<T>(radix)));
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Forward(Pair<T>* data)
    {
        Pair<T>* end = data + Positions.Length;
        foreach (Stage stage in stages)
        {
            fixed (Complex* twiddles = stage.Twiddles)
            {
                if (stage.Odd is not null)
                    stage.Odd.Pass(data, end, stage.Gap, twiddles);
                else if (stage.Gap == 1)
                    Butterflies<T, NoTwiddles>.Pass(stage.Radix, data, end, 1, twiddles);
                else
                    Butterflies<T, WithTwiddles>.Pass(stage.Radix, data, end, stage.Gap, twiddles);
            }
        }
    }

    private sealed record Stage(int Radix, int Gap, Complex[] Twiddles, OddButterfly<T>? Odd);
}
