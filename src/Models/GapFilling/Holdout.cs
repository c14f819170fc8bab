using System.Numerics;
using System.Runtime.CompilerServices;

namespace HpcDc.Models;

/// <summary>Observed samples that are hidden in runs as long as the real gaps, to measure a fill against.</summary>
/// <remarks>
/// Gaps are classed by the power of two of their length. Every class gets its own share of the hidden samples, so that a
/// rare long gap is tested, and counts in the error by its share of the missing ones.
/// </remarks>
internal sealed class Holdout(int length)
{
    private const int Classes = 32, FewestRuns = 4;
    private const double UsualShare = 0.12, LargestShare = 0.3;

    private readonly AlignedBuffer training = AlignedBuffer.Uninitialized(length), weights = AlignedBuffer.Uninitialized(length);
    private readonly byte[] classes = new byte[length];
    private ulong random;

    /// <summary>The series with NaN at the hidden samples too.</summary>
    public ReadOnlySpan<double> Training => training;

    /// <summary>The weight of each sample in the mean squared error. They sum to one, and are zero where nothing is hidden.</summary>
    public ReadOnlySpan<double> Weights => weights;

    /// <summary>Hides samples, the same ones for the same pattern of gaps, and returns how many.</summary>
    [MethodImpl(Simd.Hot)]
    public int Hide(ReadOnlySpan<double> series, int missing)
    {
        Span<int> runs = stackalloc int[Classes], samples = stackalloc int[Classes], hidden = stackalloc int[Classes];
        int observed = length - missing, longest = Math.Max(1, observed / 16);
        for (var gap = SeriesGaps.Next(series, 0); gap.Length > 0; gap = SeriesGaps.Next(series, gap.Start + gap.Length))
        {
            int size = BitOperations.Log2((uint)gap.Length);
            (runs[size], samples[size]) = (runs[size] + 1, samples[size] + gap.Length);
        }

        // A series without gaps, to be denoised, is tested on single samples.
        if (missing == 0)
            (runs[0], samples[0]) = (1, 1);

        series.CopyTo(training);
        Array.Clear(classes);
        random = 0;
        int budget = (int)(UsualShare * observed / (Classes - runs.Count(0))), remaining = (int)(LargestShare * observed), total = 0;
        for (int size = Classes - 1; size >= 0; size--)
        {
            if (runs[size] == 0)
                continue;
            int run = Math.Min(samples[size] / runs[size], longest);
            hidden[size] = HideRuns(size, run, Math.Min(Math.Max(budget, FewestRuns * run), size == 0 ? remaining : remaining / 2));
            (remaining, total) = (remaining - hidden[size], total + hidden[size]);
        }

        for (int i = 0; i < length; i++)
            weights[i] = classes[i] == 0 ? 0 : (double)samples[classes[i] - 1] / hidden[classes[i] - 1];
        Vectors.Scale(total > 0 ? 1 / Vectors.Sum(weights) : 0, weights, weights);
        return total;
    }

    [MethodImpl(Simd.Hot)]
    private int HideRuns(int size, int run, int wanted)
    {
        int hidden = 0;
        for (int attempt = 0; attempt < 4 * length / run && hidden < wanted; attempt++)
        {
            // Steps of the golden ratio spread the runs evenly over the series, and match no period of it.
            random += 0x9E3779B97F4A7C15;
            int start = (int)Math.BigMul(random, (ulong)(length - run + 1), out _), from = Math.Max(start - 1, 0);
            if (classes.AsSpan(from, Math.Min(run + 2, length - from)).ContainsAnyExcept((byte)0))
                continue;
            for (int i = start; i < start + run; i++)
            {
                if (!double.IsNaN(training[i]))
                    (training[i], classes[i], hidden) = (double.NaN, (byte)(size + 1), hidden + 1);
            }
        }
        return hidden;
    }
}
