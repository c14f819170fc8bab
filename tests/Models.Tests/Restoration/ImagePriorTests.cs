namespace HpcDc.Models.Tests;

public class ImagePriorTests
{
    private static readonly RestorationWeights Weights = new(
        Tau: 0.3, Beta: 0.8, Alpha: 0.4, Curvature: 0.2, Steering: 0.7, Smoothing: 0.5);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 12)]
    [InlineData(9, 1)]
    [InlineData(2, 2)]
    [InlineData(7, 8)]
    [InlineData(10, 19)]
    public void The_gradient_matches_finite_differences(int height, int width)
    {
        foreach (ImageBoundary boundary in Enum.GetValues<ImageBoundary>())
        {
            var random = new Random(1);
            ImagePrior prior = Prior(new(height, width), boundary, WorkerTeam.Solo);
            double[] x = random.Gaussian(height * width), direction = random.Gaussian(x.Length), gradient = new double[x.Length];
            double Value(int index, double step)
            {
                double[] unit = new double[x.Length];
                unit[index] = 1;
                return prior.Evaluate(x, unit, step, Weights, new double[x.Length]).Value;
            }

            double slope = prior.Evaluate(x, direction, 0, Weights, gradient).Slope;

            Close.Vectors([.. x.Select((_, i) => (Value(i, 1e-6) - Value(i, -1e-6)) / 2e-6)], gradient, 1e-6);
            Assert.Equal(Vectors.Dot(gradient, direction), slope, 1e-11);
        }
    }

    [Theory]
    [InlineData(ImageBoundary.Free)]
    [InlineData(ImageBoundary.Periodic)]
    public void Bands_of_rows_join_without_a_seam(ImageBoundary boundary)
    {
        var shape = new ImageShape(300, 331);
        using var team = new WorkerTeam(3);
        double[] x = new Random(2).Gaussian(shape.Length), alone = new double[x.Length], shared = new double[x.Length];

        double expected = Prior(shape, boundary, WorkerTeam.Solo).Evaluate(x, x, 0.5, Weights, alone).Value;

        Close.Relative(expected, Prior(shape, boundary, team).Evaluate(x, x, 0.5, Weights, shared).Value, 1e-13);
        Assert.Equal(alone, shared);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(30)]
    [InlineData(90)]
    [InlineData(125)]
    public void The_edge_field_runs_along_level_lines(double degrees)
    {
        var shape = new ImageShape(24, 24);
        (double down, double across) = double.SinCosPi(degrees / 180);
        var edges = new EdgeField(shape);

        edges.Find(
            [.. Enumerable.Range(0, shape.Length).Select(i => i / 24 * down + i % 24 * across)],
            1e-3, new double[3 * shape.Length]);

        (double falling, double rising) = (edges.Falling[12 * 24 + 12], edges.Rising[12 * 24 + 12]);
        Assert.Equal(0, (falling + rising) * across + (falling - rising) * down, 1e-6);
        Assert.Equal(1, double.Hypot(falling + rising, falling - rising), 1e-6);
    }

    private static ImagePrior Prior(ImageShape shape, ImageBoundary boundary, WorkerTeam team)
    {
        var edges = new EdgeField(shape);
        edges.Find(new Random(3).Gaussian(shape.Length), 1, new double[3 * shape.Length]);
        return new(new(shape, null, boundary), edges, new(team));
    }
}
