namespace HpcDc.Models;

/// <summary>The default method: search for the kernel, and restore the picture only if one is found.</summary>
/// <remarks>
/// The error of an estimated kernel acts as noise, and would ring in a clean picture, so the restoration allows for more noise than
/// there is. It is prepared for a noise level of 1, and each picture is scaled to that.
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

    // Only a warm start writes to the spare picture, so otherwise it takes no physical memory.
    private readonly AlignedBuffer found, spare, scratch;

    public CoarseToFineWorkspace(ImageShape shape, int size, BlindDeconvolutionOptions options, WorkerTeam team)
    {
        (this.shape, this.size, givenNoise, search) = (shape, size, options.NoiseLevel, new(options.Provider, shape, size, team));
        (found, spare) = (AlignedBuffer.Uninitialized(size * size), AlignedBuffer.Uninitialized(shape.Length));
        scratch = AlignedBuffer.Uninitialized(ImageNoise.ScratchLength(shape));

        // The restoration takes only its size from this PSF, and the weights with each solve.
        new BlurKernel(found, size).SetIdentity();
        var settings = new RestorationOptions { Backend = options.Backend, NoiseLevel = 1, Psf = new(found, size, size) };
        restoration = new(new(shape, settings.Psf, ImageBoundary.Free), settings, team);
    }

    public string SolverName => "coarse-to-fine";

    public BlindDeconvolutionResult Solve(
        ReadOnlySpan<double> blurred, ReadOnlySpan<double> start, ReadOnlySpan<double> guess,
        Span<double> sharp, Span<double> kernel, SolveOptions limits, Deadline deadline)
    {
        var estimate = new BlurKernel(found, size);
        double tolerance = limits.Tolerance ?? DefaultTolerance;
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

        double noise = givenNoise is double given ? Math.Max(given, LeastNoise * outcome.Contrast) : AllowedNoise(blurred, outcome);
        Span<double> scaledStart = spare.Slice(0, start.Length);
        Vectors.Scale(1 / noise, start, scaledStart);
        Vectors.Scale(1 / noise, blurred, sharp);
        limits = limits with { TimeLimit = deadline.Remaining, Tolerance = tolerance };
        SolveResult result = restoration.Solve(sharp, found, scaledStart, sharp, limits, deadline.Token).Solve;
        Vectors.Scale(noise, sharp, sharp);
        return new(result, true, estimate.Spread, outcome.Evidence, noise);
    }

    public void WarmUp(Span<double> picture, Span<double> kernel)
    {
        Solve(picture, [], [], picture, kernel, new() { MaxIterations = 0 }, default);
        AllowedNoise(picture, default);
        restoration.Solve(picture, kernel, [], picture, new() { Tolerance = 0, MaxIterations = 3 }, default);
    }

    private double AllowedNoise(ReadOnlySpan<double> image, SearchOutcome outcome)
    {
        double variance = 0;
        for (int channel = 0; channel < shape.Channels; channel++)
        {
            ReadOnlySpan<double> plane = image.Slice(channel * shape.Pixels, shape.Pixels);
            variance += Math.Pow(ImageNoise.Estimate(shape.Plane(plane), plane, scratch), 2) / shape.Channels;
        }

        // Compression and demosaicing hide noise from that measurement, but not from the spectrum of the brightness.
        double noise = Math.Max(Math.Sqrt(variance), Math.Sqrt(shape.Channels) * outcome.Noise);
        return double.Hypot(noise, Math.Max(ErrorPerContrast * outcome.Contrast, ErrorPerNoise * noise));
    }
}
