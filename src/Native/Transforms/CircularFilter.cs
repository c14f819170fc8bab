using System.Runtime.CompilerServices;

namespace HpcDc.Native;

/// <summary>
/// Circular convolution of an image with a kernel. A spectrum here is one span: the real plane, then the imaginary.
/// </summary>
internal sealed class CircularFilter(RealFft2D fft)
{
    public RealFft2D Fft { get; } = fft;

    /// <summary>The length of a spectrum, which is never less than that of an image.</summary>
    public int Length => 2 * Fft.SpectrumLength;

    /// <summary>The spectrum of the kernel.</summary>
    public AlignedBuffer Transfer { get; } = AlignedBuffer.Uninitialized(2L * fft.SpectrumLength);

    /// <summary>
    /// Lays a row-major kernel on a periodic grid that is no smaller, with its origin at the grid's first entry.
    /// </summary>
    public static void Wrap(ReadOnlyMatrixSpan kernel, MatrixSpan grid)
    {
        grid.Clear();
        for (int row = 0, half = kernel.Columns / 2; row < kernel.Rows; row++)
        {
            Span<double> line = grid.Line((row - kernel.Rows / 2 + grid.Rows) % grid.Rows);
            kernel.Line(row)[..half].CopyTo(line[^half..]);
            kernel.Line(row)[half..].CopyTo(line);
        }
    }

    /// <summary>
    /// Takes a row-major kernel, no larger than the image, whose origin is at its size halved and rounded down.
    /// </summary>
    public void SetKernel(ReadOnlyMatrixSpan kernel, Span<double> scratch)
    {
        Wrap(kernel, new(scratch, Fft.Rows, Fft.Columns, MatrixLayout.RowMajor));
        Forward(scratch, Transfer);
    }

    /// <summary>Transforms the image at the start of <paramref name="image"/>.</summary>
    public void Forward(ReadOnlySpan<double> image, Span<double> spectrum) =>
        Fft.Forward(image[..(Fft.Rows * Fft.Columns)], spectrum[..Fft.SpectrumLength], spectrum[Fft.SpectrumLength..Length]);

    /// <summary>Undoes <see cref="Forward"/>, and overwrites the spectrum.</summary>
    public void Inverse(Span<double> spectrum, Span<double> image) =>
        Fft.Inverse(spectrum[..Fft.SpectrumLength], spectrum[Fft.SpectrumLength..Length], image[..(Fft.Rows * Fft.Columns)]);

    /// <summary>Convolves, or for the adjoint correlates. The result may be the image.</summary>
    public void Apply(ReadOnlySpan<double> image, Span<double> result, Span<double> spectrum, bool adjoint = false)
    {
        Forward(image, spectrum);
        Simd.Sweep(Product(spectrum, spectrum, adjoint), Fft.SpectrumLength);
        Inverse(spectrum, result);
    }

    /// <summary>The sweep over one plane's length that multiplies a spectrum by the transfer function or its conjugate.</summary>
    public Multiplication Product(ReadOnlySpan<double> spectrum, Span<double> result, bool adjoint = false) =>
        new(Transfer, spectrum[..Length], result[..Length], adjoint ? -1 : 1);

    public readonly ref struct Multiplication(
        ReadOnlySpan<double> transfer, ReadOnlySpan<double> spectrum, Span<double> result, double sign)
        : ISweep
    {
        private readonly ReadOnlySpan<double> transfer = transfer, spectrum = spectrum;
        private readonly Span<double> result = result;
        private readonly int half = transfer.Length / 2;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>
        {
            T a = T.Load(transfer, i), b = sign * T.Load(transfer, half + i);
            T re = T.Load(spectrum, i), im = T.Load(spectrum, half + i);
            (a * re - b * im).Store(result, i);
            (a * im + b * re).Store(result, half + i);
        }
    }
}
