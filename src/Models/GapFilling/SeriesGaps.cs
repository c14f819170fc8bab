using System.Runtime.CompilerServices;

namespace HpcDc.Models;

/// <summary>The runs of NaN in a series.</summary>
internal static class SeriesGaps
{
    /// <summary>The first gap at or after a position; its length is zero if there is none.</summary>
    [MethodImpl(Simd.Hot)]
    public static (int Start, int Length) Next(ReadOnlySpan<double> series, int from)
    {
        int start = from;
        while (start < series.Length && !double.IsNaN(series[start]))
            start++;
        int end = start;
        while (end < series.Length && double.IsNaN(series[end]))
            end++;
        return (start, end - start);
    }

    /// <summary>
    /// Copies <paramref name="values"/>, but with a straight line across each gap of <paramref name="pattern"/>, and a level
    /// one at either end. The result may be the values themselves.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Bridge(ReadOnlySpan<double> pattern, ReadOnlySpan<double> values, Span<double> result)
    {
        values[..pattern.Length].CopyTo(result);
        for (var gap = Next(pattern, 0); gap.Length > 0; gap = Next(pattern, gap.Start + gap.Length))
        {
            int before = gap.Start - 1, after = gap.Start + gap.Length;
            double left = values[before < 0 ? after : before], right = values[after == pattern.Length ? before : after];
            for (int i = gap.Start; i < after; i++)
                result[i] = left + (right - left) * (i - before) / (after - before);
        }
    }
}
