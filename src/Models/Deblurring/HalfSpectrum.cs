using System.Runtime.CompilerServices;

namespace HpcDc.Models;

/// <summary>
/// The half spectrum of a real image, as its real plane followed by its imaginary one. A result may be one of the factors.
/// </summary>
internal readonly ref struct HalfSpectrum(Span<double> values)
{
    public Span<double> Values { get; } = values;

    public Span<double> Real => Values[..(Values.Length / 2)];

    public Span<double> Imaginary => Values[(Values.Length / 2)..];

    /// <summary>Becomes a·b: a convolution.</summary>
    public void SetProduct(HalfSpectrum a, HalfSpectrum b) => Multiply(a, 1, b);

    /// <summary>Becomes conj(a)·b: a correlation.</summary>
    public void SetConjugateProduct(HalfSpectrum a, HalfSpectrum b) => Multiply(a, -1, b);

    /// <summary>Writes the squared magnitudes.</summary>
    public void Power(Span<double> result)
    {
        Check.Length(result, Real.Length);
        Simd.Sweep(new Magnitudes(this, result), result.Length);
    }

    private void Multiply(HalfSpectrum a, double sign, HalfSpectrum b)
    {
        Check.Destination(Values, a.Values);
        Check.Destination(Values, b.Values);
        Simd.Sweep(new CircularFilter.Multiplication(a.Values, b.Values, Values, sign), Real.Length);
    }

    private readonly ref struct Magnitudes(HalfSpectrum spectrum, Span<double> result) : ISweep
    {
        private readonly ReadOnlySpan<double> real = spectrum.Real, imaginary = spectrum.Imaginary;
        private readonly Span<double> result = result;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>
        {
            T a = T.Load(real, i), b = T.Load(imaginary, i);
            (a * a + b * b).Store(result, i);
        }
    }
}
