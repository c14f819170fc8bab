namespace HpcDc.Models;

/// <summary>
/// A periodic grid, and the transforms between it, its spectra, and square kernels whose origin is at size / 2.
/// </summary>
internal sealed class FourierGrid
{
    private readonly RealFft2D fft;
    private readonly AlignedBuffer canvas;

    public FourierGrid(Backend backend, int rows, int columns, WorkerTeam team)
    {
        fft = backend.CreateFft2D(rows, columns, team);
        canvas = NewImage();
    }

    public int Rows => fft.Rows;

    public int Columns => fft.Columns;

    /// <summary>The distance between rows in a plane of a spectrum.</summary>
    public int Stride => fft.SpectrumStride;

    /// <summary>The number of values in a <see cref="HalfSpectrum"/>.</summary>
    public int SpectrumLength => 2 * fft.SpectrumLength;

    /// <summary>The smallest grid of at least that size that transforms quickly.</summary>
    public static FourierGrid AtLeast(Backend backend, int rows, int columns, WorkerTeam team) =>
        new(backend, RealFft2D.NextFastLength(rows), RealFft2D.NextFastLength(columns), team);

    public AlignedBuffer NewImage() => AlignedBuffer.Uninitialized((long)Rows * Columns);

    public AlignedBuffer NewSpectrum() => AlignedBuffer.Uninitialized(SpectrumLength);

    /// <summary>Room for one real number at each frequency.</summary>
    public AlignedBuffer NewPlane() => AlignedBuffer.Uninitialized(fft.SpectrumLength);

    public void Forward(ReadOnlySpan<double> image, HalfSpectrum spectrum) =>
        fft.Forward(image, spectrum.Real, spectrum.Imaginary);

    /// <summary>Spoils the spectrum.</summary>
    public void Inverse(HalfSpectrum spectrum, Span<double> image) => fft.Inverse(spectrum.Real, spectrum.Imaginary, image);

    /// <summary>The spectrum of convolution with a kernel, which must fit in the grid.</summary>
    public void ForwardKernel(ReadOnlySpan<double> kernel, int size, HalfSpectrum spectrum)
    {
        CircularFilter.Wrap(new(kernel, size, size, MatrixLayout.RowMajor), new(canvas, Rows, Columns, MatrixLayout.RowMajor));
        Forward(canvas, spectrum);
    }

    /// <summary>The part of the inverse transform around the origin. It spoils the spectrum.</summary>
    public void InverseKernel(HalfSpectrum spectrum, int size, Span<double> kernel)
    {
        Inverse(spectrum, canvas);
        for (int row = 0; row < size; row++)
        {
            Span<double> line = Line(row - size / 2);
            line[^(size / 2)..].CopyTo(kernel[(row * size)..]);
            line[..(size - size / 2)].CopyTo(kernel[(row * size + size / 2)..]);
        }
    }

    /// <summary>The squared norm of the image that has this spectrum, by Parseval's identity.</summary>
    public double SquaredNorm(HalfSpectrum spectrum)
    {
        // Every column stands for its mirror image too, except the first and, at an even width, the last.
        ReadOnlySpan<double> values = spectrum.Values;
        double unpaired = 0;
        for (int first = 0; first < values.Length; first += Stride)
        {
            double last = Columns % 2 == 0 ? values[first + Columns / 2] : 0;
            unpaired += values[first] * values[first] + last * last;
        }
        return (2 * Vectors.SquaredNorm(values) - unpaired) / ((double)Rows * Columns);
    }

    /// <summary>The spectrum of DᵀD for forward differences D, with ones in the padding of each row.</summary>
    public AlignedBuffer NewLaplacian()
    {
        AlignedBuffer plane = NewPlane();
        Span<double> first = plane.Slice(0, Stride);
        for (int v = 0; v < Stride; v++)
            first[v] = v <= Columns / 2 ? 2 - 2 * double.CosPi(2.0 * v / Columns) : 1;
        for (int u = 1; u < Rows; u++)
            Vectors.Shift(first, 2 - 2 * double.CosPi(2.0 * u / Rows), plane.Slice(u * Stride, Stride));
        return plane;
    }

    private Span<double> Line(int row) => canvas.Slice((row + Rows) % Rows * Columns, Columns);
}
