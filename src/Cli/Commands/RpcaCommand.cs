using System.CommandLine;

namespace HpcDc.Cli;

/// <summary>hpcdc rpca: robust principal component analysis.</summary>
internal sealed class RpcaCommand : SolvingCommand
{
    private readonly InputArgument input = new(
        "MATRIX_OR_FOLDER", "A matrix, in which NaN or a blank cell is missing, or a folder of frames from a fixed camera.");

    private readonly OutputOption lowRank = new(
        "--low-rank", "Writes the low-rank part: a matrix, or a folder of background frames.");
    private readonly OutputOption sparse = new("--sparse", "Writes the outliers: a matrix, or a folder of foreground frames.");
    private readonly InputOption mask =
        new("--mask", "Nonzero where observed: a matrix, a folder of frames, or one picture for all frames.");
    private readonly InputOption sparseStart =
        new("--start-sparse", "The outliers that --solver ubama starts from; --start is the low-rank part.");
    private readonly Option<RobustPcaSolver?> solver = Flags.Choice<RobustPcaSolver>("--solver", "The algorithm.");
    private readonly Option<double?> noise =
        Flags.Positive("--noise-level", "S", "The deviation of the dense noise; by default estimated.");
    private readonly Option<double?> lambda =
        Flags.Positive("--lambda", "L", "The singular value under which a component counts as noise.");
    private readonly Option<double?> tau = Flags.Positive(
        "--tau", "T", "The weight of the outliers, which begin at lambda x tau.");
    private readonly Option<double?> kappa1 = Cap("--kappa1", "The cap on singular values; inf gives the nuclear norm.");
    private readonly Option<double?> kappa2 = Cap("--kappa2", "The cap on outliers; inf gives the l1 norm.");
    private readonly Option<double?> mu = InverseStep(
        "--mu", "The reciprocal of the low-rank step of --solver ubama; by default 1.01.");
    private readonly Option<double?> nu = InverseStep(
        "--nu", "The reciprocal of the sparse step of --solver ubama; by default 1.01.");

    public RpcaCommand()
        : base(
            "rpca", "Splits a matrix into a low-rank part and outliers, or a video into background and foreground.",
            "hpcdc rpca samples/data/rpca-sensors.csv --low-rank out/clean.csv --sparse out/faults.csv") =>
        Declare(input, lowRank, sparse, mask, solver, noise, lambda, tau, kappa1, kappa2, mu, nu, sparseStart);

    protected override Report Solve(Job job)
    {
        RobustPcaOptions options = ReadOptions(job);
        (string? lowRankPath, string? sparsePath) = (job.Files.Output(lowRank), job.Files.Output(sparse));
        if (lowRankPath is null && sparsePath is null)
            throw new UsageException("Name an output with --low-rank, --sparse or both.");
        RpcaData data = RpcaData.Open(job, job.Files.Input(input));
        options = options with { MinNoiseLevel = data.MinNoiseLevel };
        data.CheckOutput(lowRank);
        data.CheckOutput(sparse);
        DenseMatrix? observed = job.Files.Input(mask) is string maskPath ? data.ReadAlike(maskPath) : null;
        double[]? lowRankFrom = data.ReadStart(job.StartPath), sparseFrom = data.ReadStart(job.Files.Input(sparseStart));

        double[] x = new double[data.Values.StoredCount], y = new double[x.Length];
        RobustPcaResult found = default;
        (RobustPca model, SolveResult result) = job.Run(() => new RobustPca(data.Values, observed, options), (prepared, limits) =>
        {
            Reset(x, lowRankFrom);
            Reset(y, sparseFrom);
            return (found = prepared.Solve(x, y, limits, job.Interruption)).Solve;
        });

        if (result.Status != SolveStatus.Diverged)
        {
            if (lowRankPath is not null)
                data.Write(lowRankPath, x, signed: false);
            if (sparsePath is not null)
                data.Write(sparsePath, y, signed: true);
            if (job.PlotPath is not null)
                RpcaFigure.Save(job, data, x, y, found);
        }
        return new(model.SolverName, result)
        {
            { "rank", found.Rank },
            { "outlierShare", found.OutlierShare },
            { "missingShare", 1 - (double)model.ObservedCount / x.Length },
            { "noiseLevel", found.NoiseLevel },
            { "lambda", found.Lambda },
            { "tau", found.Tau },
            { "kappa1", found.LowRankCap },
            { "kappa2", found.SparseCap },
        };
    }

    private static Option<double?> Cap(string name, string description) =>
        Flags.Number(name, "K", description, "a number above zero, or inf", cap => cap > 0);

    private static Option<double?> InverseStep(string name, string description) =>
        Flags.Number(name, "C", description, "a finite number from 1 up", number => number >= 1 && double.IsFinite(number));

    private static void Reset(double[] values, double[]? start)
    {
        if (start is null)
            Array.Clear(values);
        else
            start.CopyTo(values, 0);
    }

    private RobustPcaOptions ReadOptions(Job job)
    {
        var options = new RobustPcaOptions
        {
            Backend = job.Backend,
            Threads = job.Threads,
            Solver = job.Get(solver) ?? RobustPcaSolver.Auto,
            NoiseLevel = job.Get(noise),
            Lambda = job.Get(lambda),
            Tau = job.Get(tau),
            LowRankCap = job.Get(kappa1),
            SparseCap = job.Get(kappa2),
            Mu = job.Get(mu),
            Nu = job.Get(nu),
        };
        if (options is { NoiseLevel: not null, Lambda: not null })
            throw new UsageException("--noise-level sets lambda, so give either it or --lambda.");
        bool paperSettings = (options.Mu ?? options.Nu) is not null || job.Get(sparseStart) is not null;
        if (paperSettings && options.Solver != RobustPcaSolver.Ubama)
            throw new UsageException("--mu, --nu and --start-sparse belong to --solver ubama.");
        return options;
    }
}
