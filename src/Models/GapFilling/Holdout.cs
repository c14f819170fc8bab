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
    private ulong phase;

    /// <summary>The series with NaN at the hidden samples too.</summary>
    public ReadOnlySpan<double> Training => training;

    /// <summary>The weight of each sample in the mean squared error. They sum to one, and are zero where nothing is hidden.</summary>
    public ReadOnlySpan<double> Weights => weights;

    /// <summary>Hides samples, the same ones for the same pattern of gaps, and returns how many.</summary>
    [MethodImpl(Simd.Hot)]
    public int Hide(ReadOnlySpan<double> series, int missing)
    {
        Span<int> runs = stackalloc int[Classes], samples = stackalloc int[Classes];
        for (var gap = SeriesGaps.Next(series, 0); gap.Length > 0; gap = SeriesGaps.Next(series, gap.Start + gap.Length))
        {
            runs[ClassOf(gap.Length)]++;
            samples[ClassOf(gap.Length)] += gap.Length;
        }

        // A series without gaps, to be denoised, is tested on single samples.
        if (missing == 0)
            (runs[0], samples[0]) = (1, 1);

        series.CopyTo(training);
        weights.Span.Clear();
        phase = 0;
        int observed = length - missing, longest = Math.Max(1, observed / 16), classesLeft = Classes - runs.Count(0);
        int budget = (int)(UsualShare * observed / classesLeft), total = 0;
        for (int size = Classes - 1; size >= 0; size--)
        {
            if (runs[size] == 0)
                continue;
            int run = Math.Min(samples[size] / runs[size], longest), room = (int)(LargestShare * observed) - total;
            total += HideRuns(run, Math.Min(Math.Max(budget, FewestRuns * run), --classesLeft == 0 ? room : room / 2));
        }
        if (total > 0)
            Weigh(samples);
        return total;
    }

    private static int ClassOf(int gapLength) => BitOperations.Log2((uint)gapLength);

    /// <summary>Marks the hidden samples with weight one.</summary>
    [MethodImpl(Simd.Hot)]
    private int HideRuns(int run, int wanted)
    {
        int hidden = 0;
        for (int attempt = 0; attempt < 4L * length / run && hidden < wanted; attempt++)
        {
            // Steps of the golden ratio spread the runs evenly over the series, and match no period of it.
            phase += 0x9E3779B97F4A7C15;
            int start = (int)Math.BigMul(phase, (ulong)(length - run + 1), out _), from = Math.Max(start - 1, 0);
            if (Vectors.Sum(weights.Slice(from, Math.Min(run + 2, length - from))) > 0)
                continue;
            for (int i = start; i < start + run; i++)
            {
                if (!double.IsNaN(training[i]))
                    (training[i], weights[i], hidden) = (double.NaN, 1, hidden + 1);
            }
        }
        return hidden;
    }

    // A hidden run may merge with real gaps, so it is classed by the gap that it ends up in. A class of real gaps that has
    // no hidden samples is spoken for by the nearest that has.
    [MethodImpl(Simd.Hot)]
    private void Weigh(ReadOnlySpan<int> missingByClass)
    {
        Span<double> hidden = stackalloc double[Classes], represented = stackalloc double[Classes];
        for (var gap = SeriesGaps.Next(training, 0); gap.Length > 0; gap = SeriesGaps.Next(training, gap.Start + gap.Length))
            hidden[ClassOf(gap.Length)] += Vectors.Sum(weights.Slice(gap.Start, gap.Length));

        for (int size = 0; size < Classes; size++)
        {
            int nearest = -Classes;
            for (int other = 0; other < Classes; other++)
                nearest = hidden[other] > 0 && Math.Abs(other - size) <= Math.Abs(nearest - size) ? other : nearest;
            represented[nearest] += missingByClass[size];
        }

        double total = Vectors.Sum(represented);
        for (var gap = SeriesGaps.Next(training, 0); gap.Length > 0; gap = SeriesGaps.Next(training, gap.Start + gap.Length))
        {
            Span<double> marks = weights.Slice(gap.Start, gap.Length);
            Vectors.Scale(represented[ClassOf(gap.Length)] / total / Math.Max(hidden[ClassOf(gap.Length)], 1), marks, marks);
        }
    }
}
