namespace HpcDc.Native;

/// <summary>
/// The Fourier transform of a real, row-major image of any size, with the conventions of NumPy's rfft2 and irfft2.
/// </summary>
/// <remarks>
/// A spectrum is two planes, real and imaginary, of <see cref="SpectrumLength"/> values each. The frequency (u, v), for
/// u &lt; <see cref="Rows"/> and v &lt; <see cref="SpectrumColumns"/>, is at u·<see cref="SpectrumStride"/> + v. Each row is
/// padded to a whole cache line: <see cref="Forward"/> writes zeros there and <see cref="Inverse"/> ignores what it finds, so a
/// point-wise step can sweep a whole plane.
/// </remarks>
internal abstract class RealFft2D
{
    protected RealFft2D(int rows, int columns)
    {
        (Rows, Columns) = (FftLengths.Checked(rows), FftLengths.Checked(columns));
        SpectrumStride = AlignedBuffer.RoundUp(SpectrumColumns);
        if (2L * rows * SpectrumStride > Array.MaxLength)
            Check.Fail(nameof(rows), $"A {rows} x {columns} image is too large to transform.");
    }

    public int Rows { get; }

    public int Columns { get; }

    public int SpectrumColumns => Columns / 2 + 1;

    public int SpectrumStride { get; }

    public int SpectrumLength => Rows * SpectrumStride;

    /// <summary>The smallest length from <paramref name="length"/> up whose prime factors are 2, 3 and 5.</summary>
    public static int NextFastLength(int length) => FftLengths.NextFast(FftLengths.Checked(length));

    /// <summary>The unscaled transform.</summary>
    public void Forward(ReadOnlySpan<double> image, Span<double> real, Span<double> imaginary)
    {
        RealFft.CheckTransform(image, (long)Rows * Columns, real, imaginary, SpectrumLength);
        ForwardCore(image, real, imaginary);
        GC.KeepAlive(this);
    }

    /// <summary>Undoes <see cref="Forward"/>, the factor 1/(rows·columns) included. Both planes are overwritten.</summary>
    public void Inverse(Span<double> real, Span<double> imaginary, Span<double> image)
    {
        RealFft.CheckTransform(image, (long)Rows * Columns, real, imaginary, SpectrumLength);
        InverseCore(real, imaginary, image);
        GC.KeepAlive(this);
    }

    protected abstract void ForwardCore(ReadOnlySpan<double> image, Span<double> real, Span<double> imaginary);

    protected abstract void InverseCore(Span<double> real, Span<double> imaginary, Span<double> image);
}
