namespace HpcDc.Models.Tests;

/// <summary>A picture and a damaged copy of it.</summary>
internal sealed record RestorationCase(ImageShape Shape, double[] Truth, double[] Observed, PointSpread? Psf)
{
    public static double NoiseOf(double[] image, ImageShape shape) =>
        ImageNoise.Estimate(image, shape, new double[ImageNoise.ScratchLength(shape)]);

    /// <summary>Even in one direction and lopsided, so that a flipped or shifted kernel shows.</summary>
    public static PointSpread Lopsided { get; } = new([1, 2, 0, 3, 9, 1, 0, 4, 2, 0, 1, 1], 4, 3);

    public RestorationOptions Options => new() { Psf = Psf };

    public static RestorationCase Synthetic(
        ImageShape shape, PointSpread? psf, double noise = 0.03, double missing = 0.3, int seed = 1) =>
        Of(shape, new Random(seed).Scene(shape.Height, shape.Width, shape.Channels), psf, noise, missing, seed);

    public static RestorationCase Of(ImageShape shape, double[] truth, PointSpread? psf, double noise, double missing, int seed)
    {
        double[] blurred = psf is null ? truth : truth.Blurred(shape.Height, shape.Width, Matrix(psf));
        return new(shape, truth, new Random(seed + 100).Damaged(blurred, noise, missing, shape.Channels), psf);
    }

    public static DenseMatrix Matrix(PointSpread psf) => DenseMatrix.RowMajor(psf.Values.ToArray(), psf.Height, psf.Width);

    public (double[] Restored, RestorationResult Result) Solve(RestorationOptions? options = null, SolveOptions limits = default)
    {
        using var model = new ImageRestoration(Shape, options ?? Options);
        double[] restored = new double[Shape.Length];
        return (restored, model.Solve(Observed, restored, limits));
    }

    /// <summary>Runs Python with the grey image as b, zero in its gaps, and with mask and psf.</summary>
    public Dictionary<string, double[]> InPython(string code, params (string, object)[] more) => Python.Run(
        $"import ubama\nmask = ~np.isnan(b)\nb = np.nan_to_num(b)\n{(Psf is null ? "psf = None" : "")}\n{code}",
        [("b", DenseMatrix.RowMajor(Observed, Shape.Height, Shape.Width)), ("psf", Psf is null ? 0 : Matrix(Psf)), .. more]);
}
