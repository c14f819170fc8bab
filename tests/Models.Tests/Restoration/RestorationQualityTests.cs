namespace HpcDc.Models.Tests;

/// <summary>The default options on real photographs.</summary>
public class RestorationQualityTests
{
    private static readonly ImageShape Grey = new(256, 256), Colour = new(256, 256, 3);

    private static readonly Lazy<Dictionary<string, double[]>> Photographs = new(() => Python.Run(
        $"""
        from skimage.io import imread
        read = lambda name: imread(r'{Needs.Shared("data/images")}/' + name + '.png') / 255
        halve = lambda a: a.reshape(256, 2, 256, 2, -1).mean((1, 3)).transpose(2, 0, 1)
        out = dict(camera=halve(read('camera')), astronaut=halve(read('astronaut')))
        out['chelsea'] = read('chelsea')[20:276, 80:336].transpose(2, 0, 1)
        """));

    [Theory]
    [InlineData(1, null)]
    [InlineData(2, null)]
    [InlineData(3, 0.05)]
    public void Half_of_a_noisy_photograph_is_filled_in(int seed, double? noise)
    {
        var problem = RestorationCase.Of(Grey, Photographs.Value["camera"], null, 0.05, 0.5, seed);
        Assert.InRange(Psnr(problem, problem.Options with { NoiseLevel = noise }), 28.6, 31);
    }

    [Theory]
    [InlineData(1, null)]
    [InlineData(2, null)]
    [InlineData(3, 0.01)]
    public void A_real_blur_is_undone_without_ringing_at_the_borders(int seed, double? noise)
    {
        var problem = RestorationCase.Of(Grey, Photographs.Value["camera"], PointSpread.Disk(4), 0.01, 0, seed);
        double[] restored = problem.Solve(problem.Options with { NoiseLevel = noise }).Restored;
        static double[] Border(double[] image) =>
            [.. image.Where((_, i) => i / 256 is < 8 or >= 248 || i % 256 is < 8 or >= 248)];

        Assert.InRange(ImageQuality.Psnr(restored, problem.Truth), 27.5, 31);
        double before = ImageQuality.Psnr(Border(problem.Observed), Border(problem.Truth));
        Assert.InRange(ImageQuality.Psnr(Border(restored), Border(problem.Truth)), before + 1, 60);
    }

    [Theory]
    [InlineData("astronaut", 0.1, 0)]
    [InlineData("chelsea", 0.02, 0)]
    [InlineData("chelsea", 0, 0.5)]
    [InlineData("astronaut", 0.05, 0.7)]
    public void The_defaults_beat_scikit_image_tuned_on_the_truth(string name, double noise, double missing)
    {
        var problem = RestorationCase.Of(Colour, Photographs.Value[name], null, noise, missing, seed: 4);
        double theirs = Python.Run(
            """
            from skimage.restoration import denoise_tv_chambolle, inpaint_biharmonic
            b, truth = b.reshape(3, 256, 256), truth.reshape(3, 256, 256)
            if np.isnan(b).any():
                b = inpaint_biharmonic(np.nan_to_num(b), np.isnan(b[0]), channel_axis=0)
            tries = [b] + [denoise_tv_chambolle(b, share * noise, channel_axis=0) for share in (0.3, 0.5, 0.8) if noise]
            out['psnr'] = max(-10 * np.log10(np.mean((x - truth) ** 2)) for x in tries)
            """,
            ("b", problem.Observed), ("truth", problem.Truth), ("noise", noise))["psnr"][0];

        Assert.InRange(Psnr(problem, problem.Options), theirs + 0.3, 60);
    }

    [Theory]
    [InlineData("camera")]
    [InlineData("chelsea")]
    public void A_clean_photograph_is_left_nearly_alone(string name)
    {
        var problem = RestorationCase.Of(name == "camera" ? Grey : Colour, Photographs.Value[name], null, 0, 0, seed: 5);
        Assert.InRange(Psnr(problem, problem.Options), 42, 200);
        Assert.InRange(Psnr(problem, problem.Options with { NoiseLevel = 0 }), 60, 200);
    }

    [Theory]
    [InlineData(0.02, 0)]
    [InlineData(0.05, 0.5)]
    [InlineData(0.2, 0.8)]
    public void The_noise_is_measured_through_texture_and_gaps(double noise, double missing)
    {
        var problem = RestorationCase.Of(Grey, Photographs.Value["camera"], null, noise, missing, seed: 6);
        Close.Relative(noise, RestorationCase.NoiseOf(problem.Observed, Grey), 0.12);
    }

    [Fact]
    public void A_blurred_photograph_gains_even_after_JPEG_compression()
    {
        var problem = RestorationCase.Of(Grey, Photographs.Value["camera"], PointSpread.Disk(3), 0.002, 0, seed: 7);
        double[] compressed = problem.InPython(
            """
            from PIL import Image
            Image.fromarray(np.uint8(255 * b.clip(0, 1) + 0.5)).save('b.jpg', quality=75)
            out['b'] = np.asarray(Image.open('b.jpg')) / 255
            """)["b"];

        Assert.InRange(
            Psnr(problem with { Observed = compressed }, problem.Options) - ImageQuality.Psnr(compressed, problem.Truth), 3, 10);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(30)]
    public void The_scene_does_not_leak_into_the_noise_estimate_through_the_zeros_of_a_long_blur(double degrees) =>
        Close.Relative(
            0.002,
            RestorationCase.Of(Grey, Photographs.Value["camera"], PointSpread.Motion(31, degrees), 0.002, 0, seed: 8)
                .Solve(limits: new() { MaxIterations = 0 }).Result.NoiseLevel,
            0.25);

    private static double Psnr(RestorationCase problem, RestorationOptions options)
    {
        (double[] restored, RestorationResult result) = problem.Solve(options);
        Assert.Equal(SolveStatus.Converged, result.Solve.Status);
        return ImageQuality.Psnr(restored, problem.Truth);
    }
}
