namespace HpcDc.Bench;

/// <summary>
/// Tables 1 and 2 of He and Zhang. Their photographs and masks are not available, so scikit-image's camera stands in, and only
/// the relations between the methods can be compared.
/// </summary>
internal sealed class UbamaRestoration : IPaper
{
    private int side;
    private double[] truth = [];

    public void Reproduce(TextWriter output, bool full)
    {
        side = full ? 256 : 128;
        truth = Camera(side);
        output.WriteLine($"### Table 1: inpainting and denoising, camera at {side} x {side} (published: Cameraman, noise 0.2)\n");
        output.WriteLine("| Mask | Noise | Method | SNR | SSIM | Iterations |\n|---|--:|---|--:|--:|--:|");
        foreach ((bool scratched, double noise) in new[] { (true, 0.2), (true, 0.1), (true, 0.05), (false, 0.05) })
            Inpaint(output, scratched, noise);

        output.WriteLine(
            $"\n### Table 2: scratches, a 5 x 5 disk and noise 0.01, camera at {side} x {side} (published: Cameraman)\n");
        output.WriteLine("| Method | Objective | SNR | SSIM | Iterations |\n|---|--:|--:|--:|--:|");
        Deblur(output);
        output.WriteLine();
    }

    private static double[] Camera(int side)
    {
        Image image = ImageFile.Read(Path.Combine(Repository.Shared, "data", "images", "camera.png"));
        int block = image.Width / side;
        double[] means = new double[side * side];
        for (int i = 0; i < image.Planes[0].Length; i++)
            means[i / image.Width / block * side + i % image.Width / block] += image.Planes[0][i] / (block * block);
        return means;
    }

    private static string Cells(string[] ours, string? published) =>
        string.Join(" | ", published is null ? ours : ours.Zip(published.Split(' '), (own, theirs) => $"{own} ({theirs})"));

    private void Inpaint(TextWriter output, bool scratched, double noise)
    {
        var random = new Random(1);
        double[] observed = random.Damaged(truth, noise, missing: scratched ? 0 : 0.5);
        var options = new RestorationOptions { NoiseLevel = noise, Mask = scratched ? random.Scratches(side) : default };
        RestorationOptions paper = options with { Boundary = ImageBoundary.Periodic };
        (string Name, RestorationOptions Options, string? Published)[] methods =
        [
            ("UBAMA", paper with { Solver = RestorationSolver.Ubama }, "17.82 0.646 490"),
            ("PALM", paper with { Solver = RestorationSolver.Palm }, "17.79 0.646 603"),
            ("default model", options, null),
        ];
        foreach ((string name, RestorationOptions method, string? published) in methods)
        {
            string cells = Cells(Solve(observed, method)[1..], noise == 0.2 ? published : null);
            output.WriteLine($"| {(scratched ? "scratches" : "half, at random")} | {noise} | {name} | {cells} |");
        }
    }

    private void Deblur(TextWriter output)
    {
        var random = new Random(1);
        var psf = PointSpread.Disk(2);
        double[] blurred = truth.Blurred(
            side, side, DenseMatrix.RowMajor(psf.Values.ToArray(), psf.Height, psf.Width), periodic: true);
        double[] observed = random.Damaged(blurred, 0.01);
        var paper = new RestorationOptions { Psf = psf, Mask = random.Scratches(side), Tau = 4e-4, Beta = 2e-2 };
        paper = paper with { Boundary = ImageBoundary.Periodic };
        RestorationOptions ubama = paper with { Solver = RestorationSolver.Ubama };
        RestorationOptions palm = paper with { Solver = RestorationSolver.Palm };
        (string Name, RestorationOptions Options, string? Published)[] methods =
        [
            ("UBAMA", ubama, "3.826 22.47 0.790 311"),
            ("PALM, 1e-3", palm with { PalmTolerance = 1e-3 }, "3.946 21.78 0.774 71"),
            ("PALM, 1e-4", palm with { PalmTolerance = 1e-4 }, "3.828 22.46 0.789 240"),
            ("PALM, 1e-5", palm with { PalmTolerance = 1e-5 }, "3.826 22.47 0.790 240"),
            ("UBAMA with inertia", ubama with { Inertial = true }, null),
            ("conjugate gradients, same model", paper, null),
        ];
        foreach ((string name, RestorationOptions method, string? published) in methods)
            output.WriteLine($"| {name} | {Cells(Solve(observed, method), published)} |");
    }

    private string[] Solve(double[] observed, RestorationOptions options)
    {
        using var model = new ImageRestoration(new(side, side), options);
        double[] x = new double[observed.Length];
        SolveResult result = model.Solve(observed, x).Solve;
        (double snr, double ssim) = (ImageQuality.Snr(x, truth), ImageQuality.Ssim(x, truth, model.Shape));
        return [$"{result.Objective:F3}", $"{snr:F2}", $"{ssim:F3}", $"{result.Iterations}"];
    }
}
