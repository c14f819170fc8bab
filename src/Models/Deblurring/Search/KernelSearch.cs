namespace HpcDc.Models;

/// <summary>What a search learnt, besides the kernel.</summary>
/// <param name="Found">Whether the kernel is a blur that the spectrum bears out.</param>
/// <param name="Evidence">The <see cref="SpectralEvidence"/> for the best kernel tried.</param>
/// <param name="Contrast">The standard deviation of the pixels that were searched.</param>
/// <param name="Noise">The standard deviation of their noise, as the spectrum shows it.</param>
internal readonly record struct SearchOutcome(bool Found, double Evidence, double Contrast, double Noise);

/// <summary>
/// Estimates the kernel that blurred a picture from its strong edges, coarse to fine, and checks it against the spectrum.
/// </summary>
/// <remarks>
/// At each scale it alternates a cartoon of the picture under an ℓ0 penalty on gradients with a least-squares kernel, after Xu,
/// Zheng and Jia, "Unnatural L0 sparse representation for natural image deblurring". The weight of the penalty falls from round
/// to round, letting in fainter edges, and follows the picture's own contrast and noise, so the search does not depend on the
/// scale of the values.
/// </remarks>
internal sealed class KernelSearch
{
    private const double CoarsestKernel = 3.75;
    private const int RoundsPerLevel = 7;

    // The weight, in units of the coarsest level's mean squared gradient, and its floor in units of the noise's variance.
    private const double FirstWeight = 1.5, LastWeight = 0.08, LeastWeight = 7;

    // Noise breaks a kernel into dots unless it is smoothed. Variances are shares of the picture's, and even a clean
    // picture counts as having the least.
    private const double LeastNoise = 7e-4, UsualNoise = 8e-3, UsualSmoothing = 0.1, MostSmoothing = 0.15;

    // Sharp photographs score below the first; the second keeps a tiny picture from passing by chance.
    private const double LeastEvidence = 0.025, LeastTotalEvidence = 40;

    // A lens or a scanner can soften a picture as a kernel of less than this spread does, so such a kernel needs more evidence.
    private const double ShortSpread = 2, LeastEvidenceIfShort = 0.05;

    private readonly ImageShape shape;
    private readonly int kernelSize;
    private readonly SearchLevel[] levels;
    private readonly SpectralEvidence evidence;
    private readonly AlignedBuffer trial, scratch;

    public KernelSearch(Backend backend, ImageShape shape, int kernelSize, WorkerTeam team)
    {
        (this.shape, this.kernelSize) = (shape, kernelSize);
        levels = new SearchLevel[1 + Math.Max((int)Math.Round(2 * Math.Log2(kernelSize / CoarsestKernel)), 2)];
        for (int i = 0; i < levels.Length; i++)
            levels[i] = new(
                backend, SearchWindow.Size(shape, kernelSize), kernelSize, Math.Pow(2, (i + 1 - levels.Length) / 2.0), team);
        evidence = new(backend, Finest.Grid, kernelSize);
        int length = Finest.Kernel.Values.Length;
        (trial, scratch) = (AlignedBuffer.Uninitialized(length), AlignedBuffer.Uninitialized(length));
    }

    private SearchLevel Finest => levels[^1];

    /// <summary>Writes the kernel, or the identity if none is found or the deadline passes.</summary>
    /// <param name="image">The blurred picture.</param>
    /// <param name="kernel">The answer, and on entry the guess if there is one.</param>
    /// <param name="guessed">Whether to refine the guess at full scale in place of searching from the coarsest.</param>
    /// <param name="deadline">It is checked before each round.</param>
    public SearchOutcome Run(ReadOnlySpan<double> image, BlurKernel kernel, bool guessed, Deadline deadline)
    {
        double contrast = deadline.Passed ? 0 : SearchWindow.Extract(image, shape, kernelSize, Finest.Picture), support = 0;
        if (contrast > 0 && Estimate(kernel, guessed, deadline))
        {
            double noise = contrast * Math.Sqrt(evidence.NoiseVariance);
            support = Prune(Finest.Kernel, deadline);
            Finest.Kernel.CopyTo(kernel);
            double needed = kernel.Spread < ShortSpread ? LeastEvidenceIfShort : LeastEvidence;
            if (kernel.IsBlur && support >= needed && support * evidence.SignalCount >= LeastTotalEvidence)
                return new(true, support, contrast, noise);
        }
        kernel.SetIdentity();
        return new(false, double.IsFinite(support) ? support : 0, contrast, 0);
    }

    private bool Estimate(BlurKernel guess, bool guessed, Deadline deadline)
    {
        evidence.Load(Finest.Picture);
        levels[0].Load(Finest);
        double energy = levels[0].EdgeEnergy(), noise = evidence.NoiseVariance + LeastNoise;
        double smoothing = Math.Min(UsualSmoothing * Math.Pow(noise / UsualNoise, 0.7), MostSmoothing);

        int first = guessed ? levels.Length - 1 : 0;
        for (int i = first; i < levels.Length; i++)
        {
            SearchLevel level = levels[i];
            level.Load(Finest);
            if (i > first)
                level.Inherit(levels[i - 1]);
            else if (guessed)
                guess.CopyTo(level.Kernel);
            else
                level.Kernel.SetIdentity();

            for (int round = 0; round < RoundsPerLevel; round++)
            {
                if (deadline.Passed)
                    return false;
                double progress = (i * RoundsPerLevel + round) / (levels.Length * RoundsPerLevel - 1.0);
                double weight = energy * FirstWeight * Math.Pow(LastWeight / FirstWeight, progress);
                level.Round(Math.Max(weight, LeastWeight * noise), smoothing);
            }
        }
        return true;
    }

    /// <summary>Drops the faint and the outlying parts of the kernel if the spectrum is better explained without them.</summary>
    private double Prune(BlurKernel kernel, Deadline deadline)
    {
        var candidate = new BlurKernel(trial, kernel.Size);
        double best = evidence.Of(kernel);
        for (double share = 0.2; share < 0.5 && !deadline.Passed; share *= 1.5)
        {
            kernel.CopyTo(candidate);
            candidate.DropFaint(share);
            best = KeepBetter(candidate, kernel, best);
        }
        for (double radius = 0.37 * kernelSize; radius > 1.4 && !deadline.Passed; radius /= 1.4)
        {
            kernel.CopyTo(candidate);
            candidate.DropDistant(radius);
            best = KeepBetter(candidate, kernel, best);
        }
        return best;
    }

    private double KeepBetter(BlurKernel candidate, BlurKernel kernel, double best)
    {
        candidate.Centre(scratch);
        double support = evidence.Of(candidate);
        if (!(support > best))
            return best;
        candidate.CopyTo(kernel);
        return support;
    }
}
