namespace HpcDc.Testing;

/// <summary>Seeded synthetic pictures, stored channel after channel, and ways to damage them.</summary>
public static class PictureRecipe
{
    /// <summary>Overlapping disks of different colours on a slope, within [0.1, 0.9].</summary>
    public static double[] Scene(this Random random, int height, int width, int channels = 1)
    {
        int pixels = height * width;
        double[] scene = new double[pixels * channels];
        for (int i = 0; i < scene.Length; i++)
            scene[i] = 0.2 + 0.4 * (i % width) / width + 0.2 * (i % pixels / width) / height;
        for (int disk = 0; disk < 12; disk++)
        {
            double y = height * random.NextDouble(), x = width * random.NextDouble(), shade = 0.1 + 0.6 * random.NextDouble();
            double radius = Math.Max(height, width) * (0.04 + 0.12 * random.NextDouble());
            double[] tints = [.. Enumerable.Range(0, channels).Select(_ => 0.2 * random.NextDouble())];
            for (int i = 0; i < scene.Length; i++)
            {
                double down = i % pixels / width - y, across = i % width - x;
                double cover = Math.Clamp(radius - Math.Sqrt(down * down + across * across), 0, 1);
                scene[i] += cover * (shade + tints[i / pixels] - scene[i]);
            }
        }
        return scene;
    }

    /// <summary>Convolution by the definition, with the picture wrapped around or else reflected at its edges.</summary>
    public static double[] Blurred(this double[] image, int height, int width, DenseMatrix kernel, bool periodic = false)
    {
        int Inside(int index, int count) =>
            periodic ? (index + count) % count : index < 0 ? -1 - index : index >= count ? 2 * count - 1 - index : index;

        double[] result = new double[image.Length], weights = kernel.ToArray();
        for (int i = 0; i < image.Length; i++)
        {
            int column = i % width, row = i / width % height, plane = i - row * width - column;
            for (int k = 0; k < weights.Length; k++)
            {
                int y = Inside(row - k / kernel.Columns + kernel.Rows / 2, height);
                int x = Inside(column - k % kernel.Columns + kernel.Columns / 2, width);
                result[i] += weights[k] * image[plane + y * width + x];
            }
        }
        return result;
    }

    /// <summary>Adds noise, and makes that share of the pixels NaN in every channel.</summary>
    public static double[] Damaged(this Random random, double[] image, double noise, double missing = 0, int channels = 1)
    {
        bool[] lost = [.. Enumerable.Range(0, image.Length / channels).Select(_ => random.NextDouble() < missing)];
        return [.. image.Select((value, i) => lost[i % lost.Length] ? double.NaN : value + noise * random.NextGaussian())];
    }

    /// <summary>
    /// A mask of a square picture that is false along 25 straight scratches, 3 pixels wide and half the side long.
    /// </summary>
    public static bool[] Scratches(this Random random, int side)
    {
        bool[] mask = [.. Enumerable.Repeat(true, side * side)];
        for (int scratch = 0; scratch < 25; scratch++)
        {
            double y = side * random.NextDouble(), x = side * random.NextDouble();
            (double sin, double cos) = double.SinCosPi(random.NextDouble());
            for (int i = 0; i < mask.Length; i++)
            {
                double down = i / side - y, across = i % side - x;
                mask[i] &= Math.Abs(down * cos - across * sin) > 1.5 || Math.Abs(down * sin + across * cos) > side / 4.0;
            }
        }
        return mask;
    }
}
