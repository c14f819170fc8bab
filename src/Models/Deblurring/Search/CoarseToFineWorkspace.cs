namespace HpcDc.Models;

/// <summary>The default method: search for the kernel, and restore the picture only if one is found.</summary>
/// <remarks>
/// The error of an estimated kernel acts as noise, and would ring in a clean picture, so the restoration allows for more noise
/// than there is.
/// </remarks>
internal sealed class CoarseToFineWorkspace : IDeblurWorkspace
{
    private const double DefaultTolerance = 1e-2;

    // The kernel's error counts as the larger of these shares of the picture's contrast and of its noise.
    private const double ErrorPerContrast = 0.03, ErrorPerNoise = 0.8;

    // The share of the contrast that stands in for a given noise level of zero.
    private const double LeastNoise = 1e-4;

    private readonly ImageShape shape;
    private readonly int size;
    private readonly double? givenNoise;
    private readonly KernelSearch search;
    private readonly RestorationWorkspace restoration;
    private readonly AlignedBuffer found, scratch;

    public CoarseToFineWorkspace(ImageShape shape, int size, BlindDeconvolutionOptions options, WorkerTeam team)
    {
        (this.shape, this.size, givenNoise, search) = (shape, size, options.NoiseLevel, new(options.Provider, shape, size, team));
        found = AlignedBuffer.Uninitialized(size * size);
        scratch = AlignedBuffer.Uninitialized(ImageNoise.ScratchLength(shape));

        // The restoration takes only its size from this PSF, and the weights with each solve.
        new BlurKernel(found, size).SetIdentity();
        var settings = new RestorationOptions { Backend = options.Backend, Psf = new(found, size, size) };
        restoration = new(new(shape, settings.Psf, ImageBoundary.Free), settings, team);
    }

    public string SolverName => "coarse-to-fine";

    public BlindDeconvolutionResult Solve(
        ReadOnlySpan<double> blurred, ReadOnlySpan<double> start, ReadOnlySpan<double> guess,
        Span<double> sharp, Span<double> kernel, Deadline deadline)
    {
        var estimate = new BlurKernel(found, size);
        double tolerance = deadline.Remaining.Tolerance ?? DefaultTolerance;
        guess.CopyTo(found);
        SearchOutcome outcome = search.Run(blurred, estimate, guessed: !guess.IsEmpty, deadline);
        found.Span.CopyTo(kernel);
        if (!outcome.Found)
        {
            blurred.CopyTo(sharp);
            (SolveStatus status, double residual) =
                deadline.Passed ? (deadline.Status, double.PositiveInfinity) : (SolveStatus.Converged, 0);
            return new(new(status, 0, 0, residual, tolerance), false, 0, outcome.Evidence, double.NaN);
        }

        double noise = givenNoise is double given
            ? Math.Max(given, LeastNoise * outcome.Contrast)
            : AllowedNoise(blurred, outcome);
        SolveOptions limits = deadline.Remaining with { Tolerance = tolerance };
        SolveResult result = restoration.Solve(blurred, found, noise, start, sharp, limits, deadline.Token).Solve;
        return new(result, true, estimate.Spread, outcome.Evidence, noise);
    }

    public void WarmUp(Span<double> picture, Span<double> kernel)
    {
        Solve(picture, [], [], picture, kernel, new(new() { MaxIterations = 0 }, default));
        AllowedNoise(picture, default);
        restoration.Solve(picture, kernel, noiseLevel: 1, [], picture, new() { Tolerance = 0, MaxIterations = 3 }, default);
    }

    private double AllowedNoise(ReadOnlySpan<double> image, SearchOutcome outcome)
    {
        // Compression and demosaicing hide noise from the blocks, but not from the spectrum of the brightness.
        double noise = Math.Max(ImageNoise.Estimate(image, shape, scratch), Math.Sqrt(shape.Channels) * outcome.Noise);
        return double.Hypot(noise, Math.Max(ErrorPerContrast * outcome.Contrast, ErrorPerNoise * noise));
    }
}
