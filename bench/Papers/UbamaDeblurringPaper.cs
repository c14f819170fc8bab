namespace HpcDc.Bench;

/// <summary>
/// Section 5.3 of He and Zhang, which has pictures and no table, and what the default solver gains on shaken photographs.
/// </summary>
internal sealed class UbamaDeblurringPaper : IPaper
{
    private const int Side = 256, KernelSize = 15;

    private static readonly string[] Photographs = ["camera", "astronaut", "chelsea"];

    public void Reproduce(TextWriter output, bool full)
    {
        PapersSetting(output, full);
        Gains(output, full);
    }

    private static void PapersSetting(TextWriter output, bool full)
    {
        int iterations = full ? 2000 : 100;
        output.WriteLine($"### UBAMA, section 5.3: circular blur, no noise, {iterations} iterations\n");
        output.WriteLine("| Picture | Solver | PSNR before | PSNR after | Kernel error | Objective |\n|---|---|--:|--:|--:|--:|");
        foreach (string name in (string[])["camera", "synthetic disks"])
        {
            var random = new Random(1);
            double[] truth = name == "camera" ? Reduced(Read(name)) : random.DeadLeaves(Side, Side);
            double[] trueKernel = random.ShakeKernel(ShakePath.Hook, KernelSize);
            double[] blurred = random.Shaken(truth, Side, Side, trueKernel, noise: 0, wrap: true);
            Print("ubama", new() { Solver = BlindDeconvolutionSolver.Ubama });
            Print("ubama-entropy", new() { Solver = BlindDeconvolutionSolver.UbamaEntropy });
            Print(
                "ubama, damping 30, inertial",
                new() { Solver = BlindDeconvolutionSolver.Ubama, KernelDamping = 30, Inertial = true });
            Print("auto", new());

            void Print(string label, BlindDeconvolutionOptions options)
            {
                using var model = new BlindDeconvolution(new(Side, Side), KernelSize, options);
                double[] sharp = new double[truth.Length], kernel = new double[trueKernel.Length];
                bool paper = options.Solver != BlindDeconvolutionSolver.Auto;
                SolveResult result = model.Solve(
                    blurred, sharp, kernel, paper ? new() { Tolerance = 0, MaxIterations = iterations } : default).Solve;
                output.WriteLine(
                    $"| {name} | {label} | {Psnr(blurred):F1} | {Psnr(sharp):F1} | {KernelError(kernel, trueKernel):F2} " +
                    $"| {(paper ? $"{result.Objective:F0}" : "")} |");
            }

            double Psnr(double[] pixels) => Shake.AlignedPsnr(pixels, truth, Side, Side, reach: 5);
        }
        output.WriteLine();
    }

    private static void Gains(TextWriter output, bool full)
    {
        ShakePath[] paths = Enum.GetValues<ShakePath>();
        List<double> all = [];
        output.WriteLine(
            "### The default solver: gain in dB with 15 x 15 kernels, non-periodic blur and noise 0.01, as median (least)\n");
        output.WriteLine($"| Picture | Size | {string.Join(" | ", paths)} | All | Kernel known | Found | Sharp input |");
        output.WriteLine("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|");
        foreach (string name in Photographs)
        {
            Image image = Read(name);
            Print(name, Reduced(image), new(Side, Side), full ? 5 : 1);
            if (full)
                Print(name, [.. image.Planes.SelectMany(plane => plane)], new(image.Height, image.Width, image.Channels), 3);
        }
        output.WriteLine($"\nOver all {all.Count} shaken pictures: {Summary(all)}.\n");

        void Print(string name, double[] truth, ImageShape shape, int seeds)
        {
            using var model = new BlindDeconvolution(shape, KernelSize);
            Trial[] trials =
            [
                .. from path in paths
                   from seed in Enumerable.Range(50_000 + 100 * all.Count + 10 * (int)path, seeds)
                   select Run(model, truth, path, seed),
            ];
            all.AddRange(trials.Select(trial => trial.Gain));
            IEnumerable<string> byPath = paths.Select(
                path => Summary(trials.Where(trial => trial.Path == path).Select(trial => trial.Gain)));
            Trial sharp = Run(model, truth, path: null, seed: 1);
            output.WriteLine(
                $"| {name} | {shape} | {string.Join(" | ", byPath)} | {Summary(trials.Select(trial => trial.Gain))} " +
                $"| {Summary(trials.Select(trial => trial.GainIfKnown))} " +
                $"| {trials.Count(trial => trial.Found)} of {trials.Length} " +
                $"| {(sharp.Found ? $"{sharp.Gain:F1}" : "unchanged")} |");
        }
    }

    private static Trial Run(BlindDeconvolution model, double[] truth, ShakePath? path, int seed)
    {
        ShakenPicture picture = ShakenPicture.Of(truth, model.Shape.Height, model.Shape.Width, path, seed);
        double[] sharp = new double[truth.Length], known = new double[truth.Length];
        bool found = model.Solve(picture.Blurred, sharp, new double[KernelSize * KernelSize]).KernelFound;
        int side = path is null ? 1 : KernelSize;
        using var restoration = new ImageRestoration(model.Shape, new() { Psf = new(picture.Kernel, side, side) });
        restoration.Solve(picture.Blurred, known);
        return new(path, found, picture.Gain(sharp), picture.Gain(known));
    }

    /// <summary>The relative distance from the true kernel at the best whole-pixel shift.</summary>
    private static double KernelError(double[] kernel, double[] truth)
    {
        double best = Enumerable.Range(0, kernel.Length).Max(shift => Enumerable.Range(0, kernel.Length).Sum(i =>
        {
            int row = i / KernelSize + shift / KernelSize - KernelSize / 2;
            int column = i % KernelSize + shift % KernelSize - KernelSize / 2;
            bool inside = row is >= 0 and < KernelSize && column is >= 0 and < KernelSize;
            return inside ? kernel[i] * truth[row * KernelSize + column] : 0;
        }));
        return Math.Sqrt(1 + (Vectors.SquaredNorm(kernel) - 2 * best) / Vectors.SquaredNorm(truth));
    }

    private static string Summary(IEnumerable<double> gains)
    {
        double[] sorted = [.. gains.Order()];
        return $"{(sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2:F1} ({sorted[0]:F1})";
    }

    private static Image Read(string name) => ImageFile.Read(Path.Combine(Repository.Shared, "data", "images", $"{name}.png"));

    private static double[] Reduced(Image image) => ShakenPicture.Reduced(image.Planes, image.Height, image.Width);

    private sealed record Trial(ShakePath? Path, bool Found, double Gain, double GainIfKnown);
}
