using System.CommandLine;

namespace HpcDc.Cli;

/// <summary>hpcdc deblur: blind deconvolution.</summary>
internal sealed class DeblurCommand : SolvingCommand
{
    // With more of its weight than this on its border, a kernel was probably cut short.
    private const double CrampedShare = 0.08;

    private readonly InputArgument image = new("IMAGE", "A grey or colour picture: PNG, JPEG, TIFF or .npy.");
    private readonly OutputOption output = OutputOption.Primary("The sharp picture, with the depth and opacity of the input.");
    private readonly Option<int?> size = Flags.Count(
        "--kernel-size", "N", "The side of the kernel in pixels: a little more than the longest streak.", least: 3, most: 255);

    private readonly OutputOption kernelOutput =
        new("--kernel", "Writes the kernel: a matrix that sums to 1 (.npy, .csv), or a picture with a white peak (.png).");

    private readonly InputOption kernelStart = new("--start-kernel", "The kernel to start from, N x N at any scale.");
    private readonly InputOption truth = BeforeAndAfter.TruthFlag();
    private readonly Option<double?> noise = Flags.Nonnegative(
        "--noise-level", "S",
        "The deviation of the noise, where white is 1; by default it is estimated. A larger one calms ringing.");

    private readonly Option<BlindDeconvolutionSolver?> solver = Flags.Choice<BlindDeconvolutionSolver>("--solver", "The method.");
    private readonly Option<double?> lambda = Flags.Positive(
        "--lambda", "L", "The ubama solvers' weight of the misfit; 5e5 by default.");
    private readonly Option<double?> tau = Flags.Positive(
        "--tau", "T", "The ubama solvers' scale in log(1 + T d^2); 1e4 by default.");
    private readonly Option<double?> damping =
        Flags.Positive("--kernel-damping", "D", "Makes the ubama solvers' kernel steps that many times shorter; 30 helps.");

    private readonly Option<bool> inertial = Flags.Switch("--inertial", "Accelerates the ubama solvers by extrapolation.");

    public DeblurCommand()
        : base(
            "deblur", "Removes camera shake, finding the kernel of the blur from the picture.",
            "hpcdc deblur samples/data/shaken.png --kernel-size 15 --kernel out/kernel.png -o out/sharp.png")
    {
        size.Required = true;
        Declare(image, output, size, kernelOutput, kernelStart, noise, truth, solver, lambda, tau, damping, inertial);
    }

    protected override Report Solve(Job job)
    {
        string path = Picture.OutputPath(job, output), source = job.Files.Input(image);
        string? kernelPath = job.Files.Output(kernelOutput);
        if (kernelPath is not null && !MatrixFile.CanWrite(kernelPath) && !ImageFile.CanWrite(kernelPath))
            throw new UsageException(
                $"--kernel {kernelPath}: the name must end in .npy, .csv, .tsv, .txt, .mtx, .png, .jpg or .tif.");

        int side = job.Get(size)!.Value;
        Picture blurred = Picture.Read(job, source).RequireComplete(source);
        BlindDeconvolutionOptions options = ReadOptions(job, blurred);
        double[]? guess = ReadGuess(job, side);
        var pictures = new BeforeAndAfter(job, blurred, truth, job.Get(Common.Repeat));
        (Picture? start, Picture sharp) = (pictures.Start, pictures.Answer);
        double[] kernel = new double[side * side];

        BlindDeconvolutionResult result = default;
        (BlindDeconvolution model, _) = job.Run(() => new BlindDeconvolution(blurred.Shape, side, options), (prepared, limits) =>
        {
            if (start is null && guess is null)
                return (result = prepared.Solve(blurred.Pixels, sharp.Pixels, kernel, limits, job.Interruption)).Solve;
            (start ?? blurred).Pixels.CopyTo(sharp.Pixels, 0);
            (guess ?? new double[kernel.Length]).CopyTo(kernel, 0);
            return (result = prepared.Refine(blurred.Pixels, sharp.Pixels, kernel, limits, job.Interruption)).Solve;
        });

        Report report = Describe(model.SolverName, blurred, result);
        if (result.Solve.Status == SolveStatus.Diverged)
            return report;
        if (Advice(result, options.Solver, kernel, side) is string advice)
            job.Note(advice);

        double peak = kernel.Max();
        var kernelPicture = new Picture(new(side, side), Array.ConvertAll(kernel, weight => weight / peak), BitDepth: 16);
        if (kernelPath is not null && MatrixFile.CanWrite(kernelPath))
            job.Files.WriteMatrix(kernelPath, DenseMatrix.RowMajor(kernel, side, side));
        else if (kernelPath is not null)
            kernelPicture.Write(job, kernelPath);

        pictures.Save(path, report, ($"Kernel, {side} x {side}", kernelPicture));
        if (pictures.Truth is Picture reference)
            report.Add("psnrAligned", Registration.BestPsnr(sharp, reference, side / 2));
        return report;
    }

    private static Report Describe(string name, Picture picture, BlindDeconvolutionResult result) => new(name, result.Solve)
    {
        { "size", picture.Size },
        { "kernelFound", result.KernelFound },
        { "kernelSpread", result.KernelSpread },
        { "evidence", double.IsNaN(result.Evidence) ? null : result.Evidence },
        { "noiseLevel", double.IsNaN(result.NoiseLevel) ? null : result.NoiseLevel },
    };

    private static string? Advice(BlindDeconvolutionResult result, BlindDeconvolutionSolver method, double[] kernel, int side)
    {
        double onBorder = kernel.Where((_, i) => i / side % (side - 1) == 0 || i % side % (side - 1) == 0).Sum();
        return (result.KernelFound, method) switch
        {
            (false, BlindDeconvolutionSolver.Auto) when !result.Solve.Converged =>
                "The time ran out before a kernel was found, so the picture is written unchanged.",
            (false, BlindDeconvolutionSolver.Auto) =>
                "No blur kernel was found, so the picture is written unchanged. It may be sharp already, have too few edges, " +
                $"or have a blur longer than --kernel-size {side}.",
            (false, _) => "No blur kernel was found: the solver ended at a kernel of almost no blur. Try --solver auto.",
            (true, BlindDeconvolutionSolver.Auto) when onBorder > CrampedShare =>
                $"The kernel reaches the edge of its {side} x {side} window. " +
                "If the blur is longer than that, raise --kernel-size.",
            _ => null,
        };
    }

    private double[]? ReadGuess(Job job, int side)
    {
        if (job.Files.Input(kernelStart) is not string path)
            return null;
        Picture guess = Picture.Read(job, path).RequireComplete(path);
        if (guess.Shape != new ImageShape(side, side))
            throw new UsageException($"{path}: the kernel is {guess.Shape}, but --kernel-size is {side}.");
        return guess.Pixels.Min() >= 0 && guess.Pixels.Max() > 0
            ? guess.Pixels
            : throw new UsageException(
                $"{path}: the kernel {(guess.Pixels.Min() < 0 ? "has a negative entry" : "sums to zero")}.");
    }

    private BlindDeconvolutionOptions ReadOptions(Job job, Picture picture) => new()
    {
        Backend = job.Backend,
        Threads = job.Threads,
        Solver = job.Get(solver) ?? BlindDeconvolutionSolver.Auto,
        NoiseLevel = picture.CheckNoiseLevel(job.Get(noise)),
        Lambda = job.Get(lambda),
        Tau = job.Get(tau),
        KernelDamping = job.Get(damping),
        Inertial = job.Get(inertial),
    };
}
