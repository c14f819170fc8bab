using System.CommandLine;

namespace HpcDc.Cli;

internal sealed class FitCommand : SolvingCommand
{
    private const int MostListed = 200;

    private readonly TrainingFlags training = new();
    private readonly OutputOption output = OutputOption.Primary("Where to write the model, as JSON.");
    private readonly PenaltyFlags penaltyFlags = new(PenaltyKind.Mcp);
    private readonly InputOption factorsFile = new("--penalty-factors", "A factor on lambda for each feature; 0 leaves one unpenalised.");
    private readonly Option<double?> lambda = Flags.Nonnegative("--lambda", "L", "The strength of the penalty; by default it is cross-validated.");
    private readonly PathFlags pathFlags = new();
    private readonly Option<bool> noIntercept = Flags.Switch("--no-intercept", "Fits without an intercept.");
    private readonly Option<bool> noStandardize = Flags.Switch("--no-standardize", "Penalises the coefficients in the data's own units.");
    private readonly Option<RegressionSolver?> solver = Flags.Choice<RegressionSolver>("--solver", "The method.");

    public FitCommand()
        : base("fit", "Fits a sparse linear, logistic or Poisson model.",
            "hpcdc fit samples/data/regression.csv --target yield -o out/model.json --plot out/path.png") =>
        Declare([.. training.All, output, .. penaltyFlags.All, factorsFile, lambda, .. pathFlags.All, noIntercept, noStandardize, solver]);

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
        (SparseRegression regression, SolveResult result) = job.Run(() => new SparseRegression(data.Features, penalty, options), (model, limits) =>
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
            return validation?.Status == SolveStatus.TimeLimit ? chosen.Result with { Status = SolveStatus.TimeLimit } : chosen.Result;
        });

        var fitted = new RegressionModel(options.Loss, penalty with { Lambda = chosenLambda }, coefficients, intercept)
        {
            Features = data.Names,
            Classes = data.Targets.Classes,
            Target = data.Targets.Name,
            Standardized = options.Standardize,
        };
        job.Files.Write(job.Files.Output(output)!, fitted.Save);
        Report report = Describe(new(regression.SolverName, result), fitted, data, path, validation);
        WarnIfSeparated(job, fitted, data);

        if (job.PlotPath is not null || pathFlags.WantsTable(job))
        {
            path ??= regression.SolvePath(targets, pathOptions, cancellationToken: job.Interruption);
            pathFlags.WriteTable(job, path, validation, data);
            if (job.PlotPath is not null)
                PathPlot.Save(job, path, validation, chosenLambda, data);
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
            : throw new UsageException($"{path} has {earlier.Coefficients.Length} coefficients, but there are {features} features.");
    }

    private static Report Describe(Report report, RegressionModel model, TrainingData data, RegressionPath? path, CrossValidation? validation)
    {
        int[] selected = [.. Enumerable.Range(0, model.Coefficients.Length).Where(j => model.Coefficients[j] != 0)];
        report.Add("loss", Flags.Spell(model.Loss));
        report.Add("penalty", Penalty.NameOf(model.Penalty.Kind));
        report.Add("lambda", model.Penalty.Lambda);
        if (path is not null)
        {
            int converged = path.Points.Count(point => point.Result.Converged);
            report.Add("path", new Fields { { "lambdas", path.Points.Count }, { "converged", converged }, { "end", Flags.Spell(path.End) } });
        }
        if (validation is not null)
        {
            int k = path!.Points.TakeWhile(point => point.Lambda != model.Penalty.Lambda).Count();
            report.Add("validation", new Fields
            {
                { "error", validation.Errors[k] }, { "standardError", validation.StandardErrors[k] }, { "folds", Flags.Spell(validation.Status) },
            });
        }
        report.Add("positiveClass", model.Classes?[1]);
        report.Add("intercept", model.Intercept);
        report.Add("nonzeros", selected.Length);
        if (selected.Length <= MostListed)
            report.Add("selected", Array.ConvertAll(selected, j => new Fields { { "feature", data.NameOf(j) }, { "coefficient", model.Coefficients[j] } }));
        return report;
    }

    private static void WarnIfSeparated(Job job, RegressionModel model, TrainingData data)
    {
        if (model.Loss != RegressionLoss.Logistic || (model.Penalty.IsConvex && model.Penalty.Lambda > 0))
            return;
        double[] probabilities = new double[data.Features.Rows];
        model.Predict(data.Features, probabilities);
        if (Vectors.Distance(probabilities, data.Targets.Values) < 0.01)
        {
            job.Note("The selected features separate the classes, so the coefficients could grow without end and their size means nothing. " +
                "--penalty l1 or elastic-net keeps them bounded.");
        }
    }

    private RegressionOptions ReadOptions(Job job, TrainingData data) => new()
    {
        Backend = job.Backend,
        Threads = job.Threads,
        Loss = data.Targets.Loss,
        Solver = job.Get(solver) ?? RegressionSolver.Auto,
        Intercept = !job.Get(noIntercept),
        Standardize = !job.Get(noStandardize),
        Weights = data.Weights,
    };
}
