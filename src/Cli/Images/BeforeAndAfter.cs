namespace HpcDc.Cli;

/// <summary>The way of a picture through a command: its start, the room for its answer, its scores and its plot.</summary>
internal sealed class BeforeAndAfter
{
    private readonly Job job;
    private readonly double? psnrBefore;
    private readonly PicturePanel? panelBefore;

    /// <summary>Takes all that is wanted of the input now, so that the answer can have its memory.</summary>
    /// <param name="job">The job, whose --start is read.</param>
    /// <param name="input">The picture to work on.</param>
    /// <param name="truthFlag">From <see cref="TruthFlag"/>.</param>
    /// <param name="repeats">The value of --repeat. A second solve needs the input again.</param>
    public BeforeAndAfter(Job job, Picture input, InputOption truthFlag, int? repeats)
    {
        this.job = job;
        Start = job.StartPath is string start ? Picture.ReadLike(job, start, input.Shape, "start") : null;
        Truth = job.Files.Input(truthFlag) is string truth ? Picture.ReadLike(job, truth, input.Shape, "truth") : null;
        psnrBefore = Psnr(input);
        panelBefore = job.PlotPath is null ? null : Panel("Before", input);
        Answer = input with { Pixels = repeats > 1 ? new double[input.Pixels.Length] : (Start ?? input).Pixels };
    }

    public Picture? Start { get; }

    public Picture? Truth { get; }

    /// <summary>Where the solve is to write. It may share its pixels with the input or the start.</summary>
    public Picture Answer { get; }

    public static InputOption TruthFlag() => new("--truth", "The true image: reports the PSNR, SSIM and SNR against it.");

    /// <summary>Stages the answer and the plot, with any further panels, and adds the scores to the report.</summary>
    public void Save(string path, Report report, params ReadOnlySpan<(string Title, Picture Picture)> further)
    {
        if (Answer.RoundFor(path) is > 0.01 and double lost)
        {
            job.Note(
                $"{100 * lost:F0}% of the values are far outside 0 to 1, and are clipped in {path}. " +
                "A .npy output keeps them. If the input is on another scale, divide it so that white is 1.");
        }
        Answer.Write(job, path);
        if (Truth is not null)
        {
            report.Add("psnrBefore", psnrBefore);
            report.Add("psnr", Psnr(Answer));
            report.Add("ssim", ImageQuality.Ssim(Answer.Pixels, Truth.Pixels, Truth.Shape));
            report.Add("snr", ImageQuality.Snr(Answer.Pixels, Truth.Pixels));
        }
        if (panelBefore is null)
            return;
        List<PicturePanel> panels = [panelBefore, Panel("After", Answer)];
        foreach ((string title, Picture picture) in further)
            panels.Add(new(title, picture));
        PicturePanel.Save(job, [.. panels]);
    }

    /// <summary>Null if there is no truth, or the picture has gaps.</summary>
    private double? Psnr(Picture picture) =>
        Truth is not null && ImageQuality.Psnr(picture.Pixels, Truth.Pixels) is not double.NaN and double psnr ? psnr : null;

    private PicturePanel Panel(string title, Picture picture) =>
        new(Psnr(picture) is double psnr && double.IsFinite(psnr) ? $"{title}: {psnr:F2} dB" : title, picture);
}
