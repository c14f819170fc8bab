using System.CommandLine;

namespace HpcDc.Cli;

internal sealed class FitCommand : SolvingCommand
{
    private readonly TrainingFlags training = new();
    private readonly OutputOption output = OutputOption.Primary("Where to write the model, as JSON.");
    private readonly PenaltyFlags penaltyFlags = new(PenaltyKind.Mcp);
    private readonly InputOption factorsFile =
        new("--penalty-factors", "A factor on lambda for each feature; 0 leaves one unpenalised.");
    private readonly Option<double?> lambda =
        Flags.Nonnegative("--lambda", "L", "The strength of the penalty; by default it is cross-validated.");
    private readonly PathFlags pathFlags = new();
    private readonly Option<bool> noIntercept = Flags.Switch("--no-intercept", "Fits without an intercept.");
    private readonly Option<bool> noStandardize =
        Flags.Switch("--no-standardize", "Penalises the coefficients in the data's own units.");
    private readonly Option<RegressionSolver?> solver = Flags.Choice<RegressionSolver>("--solver", "The method.");

    public FitCommand()
        : base("fit", "Fits a sparse linear, logistic or Poisson model.",
            "hpcdc fit samples/data/regression.csv --target yield -o out/model.json --plot out/path.png") =>
        Declare([.. training.All, output, .. penaltyFlags.All, factorsFile, lambda, .. pathFlags.All, noIntercept,
            noStandardize, solver]);

    protected override Report Solve(Job job)
    {
        Penalty penalty = penaltyFlags.Read(job, job.Get(lambda) ?? 0);
        if (job.Get(lambda) is not null)
            pathFlags.RefuseBesideLambda(job);
        else if (job.StartPath is not null)
            throw new UsageException("--start needs --lambda, since a path starts from zero.");
        PathOptions pathOptions = pathFlags.Read(job);
        TrainingData data = training.Read(job);
        int features = data.Features.Columns;
        if (job.Files.Input(factorsFile) is string factors)
            penalty = penalty with { Factors = job.Files.ReadVector(factors, features, $"there are {features} features") };
        (double[] start, double startIntercept) = ReadStart(job, features);
        RegressionOptions options = ReadOptions(job, data);

        double[] coefficients = new double[features], targets = data.Targets.Values;
        (double intercept, double chosenLambda) = (0, penalty.Lambda);
        (RegressionPath? path, CrossValidation? validation) = (null, null);
        SparseRegression Prepare() => new(data.Features, penalty, options);
        (SparseRegression regression, SolveResult result) = job.Run(Prepare, (model, limits) =>
        {
            start.CopyTo(coefficients, 0);
            intercept = startIntercept;
            if (job.Get(lambda) is not null)
                return model.Solve(targets, coefficients, ref intercept, limits, job.Interruption);

            validation = pathFlags.Validates(job) ? model.CrossValidate(targets, pathOptions, limits, job.Interruption) : null;
            path = validation?.Path ?? model.SolvePath(targets, pathOptions, limits, job.Interruption);
            PathPoint chosen = validation is null ? path.Points[^1] : pathFlags.Choose(job, validation);
            chosen.CopyTo(coefficients);
            (intercept, chosenLambda) = (chosen.Intercept, chosen.Lambda);
            bool foldsStopped =
                chosen.Result.Converged && validation?.Status is SolveStatus.IterationLimit or SolveStatus.TimeLimit;
            return foldsStopped ? chosen.Result with { Status = validation!.Status } : chosen.Result;
        }, sharedAs: (data.Source, penalty, options));

        var fitted = new RegressionModel(options.Loss, penalty with { Lambda = chosenLambda }, coefficients, intercept)
        {
            Features = data.Names,
            IndexBase = data.IndexBase,
            Classes = data.Targets.Classes,
            Target = data.Targets.Name,
            Standardized = options.Standardize,
        };
        job.Files.Write(job.Files.Output(output)!, fitted.Save);
        var report = new Report(regression.SolverName, result);
        FitSummary.AddTo(report, fitted, path, validation);
        foreach (string warning in FitSummary.Warnings(fitted, data, result, validation))
            job.Note(warning);

        if (job.PlotPath is not null || pathFlags.WantsTable(job))
        {
            path ??= regression.SolvePath(targets, pathOptions, cancellationToken: job.Interruption);
            pathFlags.WriteTable(job, path, validation, fitted);
            if (job.PlotPath is not null)
                PathPlot.Save(job, path, validation, fitted, data.Features);
        }
        return report;
    }

    /// <summary>The start is an earlier model, or a vector of coefficients.</summary>
    private static (double[] Coefficients, double Intercept) ReadStart(Job job, int features)
    {
        if (job.StartPath is not string path)
            return (new double[features], 0);
        if (!path.EndsWith(".json", StringComparison.OrdinalIgnoreCase))
            return (job.Files.ReadVector(path, features, $"there are {features} features"), 0);
        RegressionModel earlier = PredictCommand.LoadModel(path);
        return earlier.Coefficients.Length == features
            ? (earlier.Coefficients.ToArray(), earlier.Intercept)
            : throw new UsageException(
                $"{path} has {earlier.Coefficients.Length} coefficients, but there are {features} features.");
    }

    private RegressionOptions ReadOptions(Job job, TrainingData data) => new()
    {
        Backend = job.Backend,
        Threads = job.Threads,
        Loss = data.Targets.Loss,
        Solver = job.Get(solver) ?? RegressionSolver.Auto,
        Intercept = !job.Get(noIntercept),
        Standardize = !job.Get(noStandardize),
        Weights = data.Weights.Length > 0 ? data.Weights : default(ReadOnlyMemory<double>),
    };
}
