namespace HpcDc.Testing;

/// <summary>A planar picture, the kernel that shook it, and the result.</summary>
public sealed record ShakenPicture(double[] Truth, int Height, int Width, double[] Kernel, double[] Blurred)
{
    public int Channels => Truth.Length / (Height * Width);

    /// <summary>
    /// Shakes a picture along a path, or leaves it sharp if there is none, and adds noise. The blur is not periodic.
    /// </summary>
    public static ShakenPicture Of(
        double[] truth, int height, int width, ShakePath? path, int seed, int size = 15, double noise = 0.01)
    {
        var random = new Random(seed);
        double[] kernel = path is ShakePath kind ? random.ShakeKernel(kind, size) : [1];
        return new(truth, height, width, kernel, random.Shaken(truth, height, width, kernel, noise));
    }

    /// <summary>The same for a synthetic scene.</summary>
    public static ShakenPicture Synthetic(
        int height, int width, int channels, ShakePath? path, int seed, int size = 15, double noise = 0.01) =>
        Of(new Random(seed + 1000).DeadLeaves(height, width, channels), height, width, path, seed, size, noise);

    /// <summary>The grey middle 256 x 256 of a photograph, which is first halved if it is large enough.</summary>
    public static double[] Reduced(IReadOnlyList<double[]> planes, int height, int width)
    {
        const int Side = 256;
        int block = Math.Min(height, width) / Side, top = (height - block * Side) / 2, left = (width - block * Side) / 2;
        double count = planes.Count * block * block;
        double[] grey = new double[Side * Side];
        foreach (double[] plane in planes)
        {
            for (int row = 0; row < block * Side; row++)
            {
                for (int column = 0; column < block * Side; column++)
                    grey[row / block * Side + column / block] += plane[(top + row) * width + left + column] / count;
            }
        }
        return grey;
    }

    /// <summary>How many dB a picture is better than the blurred one, each at its best shift.</summary>
    public double Gain(double[] sharp) =>
        Shake.AlignedPsnr(sharp, Truth, Height, Width) - Shake.AlignedPsnr(Blurred, Truth, Height, Width);
}
