namespace HpcDc.Models;

/// <summary>The size of an image that is stored channel after channel, each row after row.</summary>
/// <param name="Height">The number of rows.</param>
/// <param name="Width">The number of columns.</param>
/// <param name="Channels">1 for grey, 3 for red, green and blue, or any other number of planes.</param>
public readonly record struct ImageShape(int Height, int Width, int Channels = 1)
{
    /// <summary>The number of values in one channel.</summary>
    public int Pixels => checked(Height * Width);

    /// <summary>The number of values in all channels.</summary>
    public int Length => checked(Pixels * Channels);

    /// <summary>Height x width, and the channels if there are several.</summary>
    public override string ToString() => Channels == 1 ? $"{Height} x {Width}" : $"{Height} x {Width} x {Channels}";

    internal ImageShape Checked() =>
        Height > 0 && Width > 0 && Channels > 0 && (double)Height * Width * Channels <= Array.MaxLength
            ? this
            : throw new ArgumentOutOfRangeException("shape", $"An image has from 1 to 2^31 values, but the shape is {this}.");

    internal ReadOnlyMatrixSpan Plane(ReadOnlySpan<double> image, int channel = 0) =>
        new(image[(channel * Pixels)..], Height, Width, MatrixLayout.RowMajor);

    internal MatrixSpan WritablePlane(Span<double> image, int channel = 0) =>
        new(image[(channel * Pixels)..], Height, Width, MatrixLayout.RowMajor);
}
