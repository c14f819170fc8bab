namespace HpcDc.Models.Tests;

public class ImagingTests
{
    [Theory]
    [InlineData(11, 11, 1)]
    [InlineData(150, 29, 3)]
    public void Scores_match_scikit_image(int height, int width, int channels)
    {
        var problem = RestorationCase.Synthetic(new(height, width, channels), null, noise: 0.1, missing: 0);
        double[] expected = Python.Run(
            """
            import ubama
            from skimage.metrics import peak_signal_noise_ratio, structural_similarity
            x, truth = x.reshape(-1, height, width), truth.reshape(-1, height, width)
            ssim = structural_similarity(
                truth, x, data_range=2, channel_axis=0, gaussian_weights=True, use_sample_covariance=False)
            out['scores'] = peak_signal_noise_ratio(truth, x, data_range=2), ssim, ubama.snr(x, truth)
            """,
            ("x", problem.Observed), ("truth", problem.Truth), ("height", height), ("width", width))["scores"];

        (double[] x, double[] truth) = (problem.Observed, problem.Truth);
        Close.Vectors(
            expected,
            [ImageQuality.Psnr(x, truth, 2), ImageQuality.Ssim(x, truth, problem.Shape, 2), ImageQuality.Snr(x, truth)], 1e-12);
    }

    [Fact]
    public void Scores_of_equal_and_of_tiny_images_are_defined()
    {
        double[] image = new double[100];
        Assert.Equal(double.PositiveInfinity, ImageQuality.Psnr(image, image));
        Assert.Equal(double.NaN, ImageQuality.Ssim(image, image, new(10, 10)));
    }

    [Fact]
    public void Named_blurs_match_the_reference_and_SciPy()
    {
        Dictionary<string, double[]> expected = Python.Run(
            """
            import ubama
            from scipy.ndimage import gaussian_filter
            out = dict(disk=ubama.disk_psf(4), gaussian=gaussian_filter(np.pad([[1.0]], 6), 1.5, mode='constant'))
            """);
        Close.Vectors(expected["disk"], PointSpread.Disk(4).Values, 1e-15);
        Close.Vectors(expected["gaussian"], PointSpread.Gaussian(1.5).Values, 1e-15);
    }

    [Fact]
    public void Motion_runs_along_its_direction()
    {
        PointSpread level = PointSpread.Motion(5), upright = PointSpread.Motion(4, 90), rising = PointSpread.Motion(9, 45);

        Assert.Equal((1, 5, 5, 1), (level.Height, level.Width, upright.Height, upright.Width));
        Close.Vectors([0.2, 0.2, 0.2, 0.2, 0.2], level.Values, 1e-15);
        Close.Vectors([0.125, 0.25, 0.25, 0.25, 0.125], upright.Values, 1e-15);
        Assert.True(rising.Values[rising.Width - 1] > 0 && rising.Values[0] == 0);
    }

    [Fact]
    public void A_blur_under_a_pixel_is_none() =>
        Assert.All(
            [PointSpread.Disk(1e-3), PointSpread.Gaussian(1e-3), PointSpread.Motion(1e-3, 20)],
            psf => Assert.Equal([1.0], psf.Values.ToArray()));

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(0.7)]
    public void The_estimate_of_pure_noise_is_unbiased(double missing) =>
        Close.Relative(3, RestorationCase.NoiseOf(new Random(1).Damaged(new double[400 * 400], 3, missing), new(400, 400)), 0.03);

    [Fact]
    public void Clipped_highlights_do_not_hide_the_noise()
    {
        double[] scene = [.. Enumerable.Range(0, 200 * 200).Select(i => i < 200 * 80 ? 1.5 : 0.5)];
        Close.Relative(
            0.04,
            RestorationCase.NoiseOf([.. new Random(2).Damaged(scene, 0.04).Select(value => Math.Min(value, 1))], new(200, 200)),
            0.05);
    }
}
