using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HpcDc.Spans;

/// <summary>Products with compressed lines. Indices come from a validated <see cref="SparseMatrix"/> and are not checked again.</summary>
internal static class SparseKernels
{
    [MethodImpl(Simd.Inline)]
    public static double Dot(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, ReadOnlySpan<double> x)
    {
        ref int index = ref MemoryMarshal.GetReference(indices);
        ref double value = ref MemoryMarshal.GetReference(values);
        ref double source = ref MemoryMarshal.GetReference(x);
        double even = 0, odd = 0;
        nint k = 0;
        for (; k < indices.Length - 1; k += 2)
        {
            even += Unsafe.Add(ref value, k) * Unsafe.Add(ref source, (uint)Unsafe.Add(ref index, k));
            odd += Unsafe.Add(ref value, k + 1) * Unsafe.Add(ref source, (uint)Unsafe.Add(ref index, k + 1));
        }
        if (k < indices.Length)
            even += Unsafe.Add(ref value, k) * Unsafe.Add(ref source, (uint)Unsafe.Add(ref index, k));
        return even + odd;
    }

    [MethodImpl(Simd.Inline)]
    public static void AddScaled(double weight, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, Span<double> sum)
    {
        ref double value = ref MemoryMarshal.GetReference(values);
        ref double target = ref MemoryMarshal.GetReference(sum);
        for (int k = 0; k < indices.Length; k++)
            Unsafe.Add(ref target, (uint)indices[k]) += weight * Unsafe.Add(ref value, k);
    }

    /// <summary>sum[i] += scale·weights[i]·value, at each stored position i.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddWeighted(double scale, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, ReadOnlySpan<double> weights, Span<double> sum)
    {
        ref double value = ref MemoryMarshal.GetReference(values);
        ref double weight = ref MemoryMarshal.GetReference(weights);
        ref double target = ref MemoryMarshal.GetReference(sum);
        for (int k = 0; k < indices.Length; k++)
            Unsafe.Add(ref target, (uint)indices[k]) += scale * Unsafe.Add(ref value, k) * Unsafe.Add(ref weight, (uint)indices[k]);
    }

    /// <summary>Σ weights[i]·value and Σ weights[i]·value² over the stored positions i.</summary>
    [MethodImpl(Simd.Hot)]
    public static (double Sum, double Squares) WeightedMoments(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        double sum = 0, squares = 0;
        for (int k = 0; k < indices.Length; k++)
        {
            double weighted = values[k] * weights[indices[k]];
            sum += weighted;
            squares += weighted * values[k];
        }
        return (sum, squares);
    }

    [MethodImpl(Simd.Hot)]
    public static void DotLines(
        ReadOnlySpan<int> starts, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, ReadOnlySpan<double> x, Span<double> dots)
    {
        for (int line = 0; line < dots.Length; line++)
        {
            int start = starts[line], end = starts[line + 1];
            dots[line] = Dot(indices[start..end], values[start..end], x);
        }
    }

    [MethodImpl(Simd.Hot)]
    public static void AddLines(
        ReadOnlySpan<int> starts, ReadOnlySpan<int> indices, ReadOnlySpan<double> values, ReadOnlySpan<double> weights, Span<double> sum)
    {
        for (int line = 0; line < weights.Length; line++)
        {
            int start = starts[line], end = starts[line + 1];
            if (weights[line] != 0)
                AddScaled(weights[line], indices[start..end], values[start..end], sum);
        }
    }

    /// <summary>Changes the layout by a counting sort. <paramref name="newStarts"/> must be zero on entry.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Transpose(
        ReadOnlySpan<int> starts, ReadOnlySpan<int> indices, ReadOnlySpan<double> values,
        Span<int> newStarts, Span<int> newIndices, Span<double> newValues)
    {
        foreach (int index in indices)
            newStarts[index]++;
        for (int i = 1; i < newStarts.Length; i++)
            newStarts[i] += newStarts[i - 1];

        // Filling backwards turns each line's end into its start, and leaves its indices increasing.
        for (int line = starts.Length - 2; line >= 0; line--)
        {
            for (int k = starts[line]; k < starts[line + 1]; k++)
            {
                int place = --newStarts[indices[k]];
                newIndices[place] = line;
                newValues[place] = values[k];
            }
        }
    }
}
