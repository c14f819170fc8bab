namespace HpcDc.Testing;

/// <summary>The path that a camera takes while its shutter is open.</summary>
public enum ShakePath
{
    /// <summary>A line at a random angle, at a steady speed.</summary>
    Straight,

    /// <summary>A smooth curve, whose velocity wanders.</summary>
    Curved,

    /// <summary>A random walk, which lingers and crosses itself.</summary>
    Walk,

    /// <summary>The fixed hook of the NumPy reference's motion_psf.</summary>
    Hook,
}

/// <summary>
/// Seeded synthetic camera shake on planar images, and scores that allow for the shift that blind deblurring cannot see.
/// </summary>
public static class Shake
{
    private const int Points = 400;

    /// <summary>A square kernel of odd size that the path nearly fills, with its centroid in the middle.</summary>
    public static double[] ShakeKernel(this Random random, ShakePath path, int size)
    {
        double[] times = [.. Enumerable.Range(0, Points).Select(i => 2.0 * i / (Points - 1) - 1)];
        if (path == ShakePath.Hook)
            return Draw([.. times.Select(t => 0.9 * t * t - 0.3 + 0.3 * Math.Sin(3 * t))], times, size / 2 - 1, size);

        (double sin, double cos) = double.SinCosPi(random.NextDouble());
        double[] down = Coordinate(sin), across = Coordinate(cos);
        return Draw(down, across, size / 2 * (1 - 0.2 * random.NextDouble()) / down.Concat(across).Max(Math.Abs), size);

        double[] Coordinate(double direction)
        {
            double[] walk = RunningSum(random.Gaussian(Points + 20));
            double[] places = path switch
            {
                ShakePath.Straight => [.. times.Select(t => t * direction)],
                ShakePath.Curved => RunningSum([.. walk.Take(Points).Select(velocity => direction + 0.1 * velocity)]),
                _ => [.. Enumerable.Range(0, Points).Select(i => walk.Skip(i).Take(20).Average())],
            };
            double mean = places.Average();
            return [.. places.Select(place => place - mean)];
        }
    }

    /// <summary>Overlapping disks of all sizes and greys, whose statistics resemble a photograph's.</summary>
    public static double[] DeadLeaves(this Random random, int height, int width, int channels = 1)
    {
        double[] image = new double[channels * height * width];
        Array.Fill(image, 0.5);
        for (int leaf = 0; leaf < height * width / 100; leaf++)
        {
            double y = random.NextDouble() * height, x = random.NextDouble() * width, grey = 0.2 + 0.6 * random.NextDouble();
            double radius = Math.Min(3 / Math.Sqrt(1 - random.NextDouble()), 30);
            for (int channel = 0; channel < channels; channel++)
            {
                double value = grey + 0.2 * (random.NextDouble() - 0.5);
                for (int i = Math.Max((int)(y - radius), 0); i < Math.Min(y + radius + 1, height); i++)
                {
                    for (int j = Math.Max((int)(x - radius), 0); j < Math.Min(x + radius + 1, width); j++)
                    {
                        ref double pixel = ref image[(channel * height + i) * width + j];
                        pixel = double.Lerp(pixel, value, Math.Clamp(radius + 0.5 - double.Hypot(i - y, j - x), 0, 1));
                    }
                }
            }
        }
        return image;
    }

    /// <summary>Convolves by the definition, mirroring the picture at its borders or wrapping it round, and adds noise.</summary>
    public static double[] Shaken(
        this Random random, double[] image, int height, int width, double[] kernel, double noise, bool wrap = false)
    {
        int size = (int)Math.Round(Math.Sqrt(kernel.Length));
        double[] result = random.Gaussian(image.Length, noise);
        foreach (int tap in Enumerable.Range(0, kernel.Length).Where(tap => kernel[tap] != 0))
        {
            int[] columns = [.. Enumerable.Range(size / 2 - tap % size, width).Select(column => Inside(column, width))];
            for (int line = 0; line < image.Length / width; line++)
            {
                int source = line - line % height + Inside(line % height + size / 2 - tap / size, height);
                for (int column = 0; column < width; column++)
                    result[line * width + column] += kernel[tap] * image[source * width + columns[column]];
            }
        }
        return result;

        int Inside(int index, int count) => wrap ? (index + count) % count : count - 1 - Math.Abs(count - 1 - Math.Abs(index));
    }

    /// <summary>
    /// The PSNR in dB at the best whole-pixel shift up to <paramref name="reach"/>, leaving out a frame of that width.
    /// </summary>
    public static double AlignedPsnr(double[] image, double[] truth, int height, int width, int reach = 2)
    {
        int[] lines = [.. Enumerable.Range(0, truth.Length / width).Where(line => (line + reach) % height >= 2 * reach)];
        double least = double.PositiveInfinity;
        for (int shift = 0, side = 2 * reach + 1; shift < side * side; shift++)
        {
            int offset = (shift / side - reach) * width + shift % side - reach, inner = width - 2 * reach;
            double sum = 0, count = 0;
            foreach (int line in lines)
            {
                for (int i = line * width + reach, end = i + inner; i < end; i++)
                    sum += (image[i + offset] - truth[i]) * (image[i + offset] - truth[i]);
                count += inner;
            }
            least = Math.Min(least, sum / count);
        }
        return -10 * Math.Log10(least);
    }

    private static double[] RunningSum(double[] steps)
    {
        double total = 0;
        return [.. steps.Select(step => total += step)];
    }

    private static double[] Draw(double[] down, double[] across, double scale, int size)
    {
        double[] kernel = new double[size * size];
        for (int i = 0; i < kernel.Length; i++)
        {
            for (int point = 0; point < Points; point++)
                kernel[i] += Tent(scale * down[point], i / size) * Tent(scale * across[point], i % size) / Points;
        }
        return kernel;

        double Tent(double place, int index) => Math.Max(1 - Math.Abs(place + size / 2 - index), 0);
    }
}
