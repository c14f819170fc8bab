using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HpcDc.Spans;

/// <summary>
/// One row or column of a validated <see cref="SparseMatrix"/>. The vectors that it meets must be as long as the line, since
/// its indices are not checked again. Where all values are equal, as in indicator data, it never reads them.
/// </summary>
[method: MethodImpl(Simd.Inline)]
internal readonly ref struct SparseLine(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, bool uniform)
{
    private readonly ReadOnlySpan<int> indices = indices;
    private readonly ReadOnlySpan<double> values = values;

    private interface IValues
    {
        /// <summary>The factor that <see cref="Times"/> leaves out.</summary>
        static abstract double Common(ReadOnlySpan<double> values);

        static abstract double Times(ref double values, nint k, double other);
    }

    public int Count => indices.Length;

    [MethodImpl(Simd.Inline)]
    public double Dot(ReadOnlySpan<double> x) => uniform ? Dot<Equal>(x) : Dot<Stored>(x);

    /// <summary>sum += scale·line.</summary>
    [MethodImpl(Simd.Inline)]
    public void AddScaled(double scale, Span<double> sum)
    {
        if (uniform)
            AddScaled<Equal>(scale, sum);
        else
            AddScaled<Stored>(scale, sum);
    }

    /// <summary>sum += scale·(weights ∘ line).</summary>
    [MethodImpl(Simd.Hot)]
    public void AddWeighted(double scale, ReadOnlySpan<double> weights, Span<double> sum)
    {
        if (uniform)
            AddWeighted<Equal>(scale, weights, sum);
        else
            AddWeighted<Stored>(scale, weights, sum);
    }

    /// <summary>weights · line and weights · line².</summary>
    [MethodImpl(Simd.Hot)]
    public (double Sum, double Squares) Moments(ReadOnlySpan<double> weights)
    {
        double sum = uniform ? Dot<Equal>(weights) : 0, squares = uniform ? sum * Equal.Common(values) : 0;
        for (int k = 0; k < indices.Length && !uniform; k++)
        {
            double weighted = values[k] * weights[indices[k]];
            (sum, squares) = (sum + weighted, squares + weighted * values[k]);
        }
        return (sum, squares);
    }

    [MethodImpl(Simd.Inline)]
    private static ref double At(ref double vector, ref int indices, nint k) =>
        ref Unsafe.Add(ref vector, (uint)Unsafe.Add(ref indices, k));

    [MethodImpl(Simd.Inline)]
    private double Dot<TValues>(ReadOnlySpan<double> x) where TValues : struct, IValues
    {
        ref int index = ref MemoryMarshal.GetReference(indices);
        ref double value = ref MemoryMarshal.GetReference(values), source = ref MemoryMarshal.GetReference(x);
        double a = 0, b = 0, c = 0, d = 0;
        nint k = 0, count = indices.Length;
        for (; k < count - 3; k += 4)
        {
            a += TValues.Times(ref value, k, At(ref source, ref index, k));
            b += TValues.Times(ref value, k + 1, At(ref source, ref index, k + 1));
            c += TValues.Times(ref value, k + 2, At(ref source, ref index, k + 2));
            d += TValues.Times(ref value, k + 3, At(ref source, ref index, k + 3));
        }
        for (; k < count; k++)
            a += TValues.Times(ref value, k, At(ref source, ref index, k));
        return TValues.Common(values) * (a + b + (c + d));
    }

    [MethodImpl(Simd.Inline)]
    private void AddScaled<TValues>(double scale, Span<double> sum) where TValues : struct, IValues
    {
        ref int index = ref MemoryMarshal.GetReference(indices);
        ref double value = ref MemoryMarshal.GetReference(values), target = ref MemoryMarshal.GetReference(sum);
        scale *= TValues.Common(values);
        for (nint k = 0, count = indices.Length; k < count; k++)
            At(ref target, ref index, k) += TValues.Times(ref value, k, scale);
    }

    [MethodImpl(Simd.Inline)]
    private void AddWeighted<TValues>(double scale, ReadOnlySpan<double> weights, Span<double> sum) where TValues : struct, IValues
    {
        ref int index = ref MemoryMarshal.GetReference(indices);
        ref double value = ref MemoryMarshal.GetReference(values), target = ref MemoryMarshal.GetReference(sum);
        ref double weight = ref MemoryMarshal.GetReference(weights);
        scale *= TValues.Common(values);
        for (nint k = 0, count = indices.Length; k < count; k++)
        {
            nuint i = (uint)Unsafe.Add(ref index, k);
            Unsafe.Add(ref target, i) = double.MultiplyAddEstimate(
                TValues.Times(ref value, k, scale), Unsafe.Add(ref weight, i), Unsafe.Add(ref target, i));
        }
    }

    private readonly struct Stored : IValues
    {
        public static double Common(ReadOnlySpan<double> values) => 1;

        public static double Times(ref double values, nint k, double other) => Unsafe.Add(ref values, k) * other;
    }

    private readonly struct Equal : IValues
    {
        public static double Common(ReadOnlySpan<double> values) => values.IsEmpty ? 0 : values[0];

        public static double Times(ref double values, nint k, double other) => other;
    }
}
