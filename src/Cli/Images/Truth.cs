namespace HpcDc.Cli;

/// <summary>The picture of --truth, and scores against it.</summary>
internal sealed class Truth
{
    private Truth(Picture picture) => Picture = picture;

    public Picture Picture { get; }

    public static InputOption Flag() => new("--truth", "The true image: reports the PSNR, SSIM and SNR against it.");

    /// <summary>Null if the flag is absent.</summary>
    public static Truth? Read(Job job, InputOption flag, ImageShape shape) =>
        job.Files.Input(flag) is string path ? new(Picture.ReadLike(job, path, shape, "truth")) : null;

    public double Psnr(ReadOnlySpan<double> pixels) => ImageQuality.Psnr(pixels, Picture.Pixels);

    /// <summary>Adds psnr, ssim and snr.</summary>
    public void Score(ReadOnlySpan<double> pixels, Fields report)
    {
        report.Add("psnr", Psnr(pixels));
        report.Add("ssim", ImageQuality.Ssim(pixels, Picture.Pixels, Picture.Shape));
        report.Add("snr", ImageQuality.Snr(pixels, Picture.Pixels));
    }
}
