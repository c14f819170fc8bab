using System.CommandLine;
using System.Diagnostics;

namespace HpcDc.Cli;

internal sealed class ImputeCommand : SolvingCommand
{
    private readonly InputArgument seriesFile =
        new("SERIES", "A table or .npy array with a row for each sample; blank, NA or NaN is missing.");
    private readonly OutputOption output = OutputOption.Primary("Where to write the same file with its gaps filled.");
    private readonly Option<string[]> columns =
        Flags.Texts("--column", "NAME", "A column to fill; by default every numeric one that has gaps.");
    private readonly Option<string> time =
        Flags.Text("--time", "NAME", "The column that places the rows in time, or none; by default it is looked for.");
    private readonly Option<double?> lambda =
        Flags.Nonnegative("--lambda", "L", "The strength, in the series' units; by default chosen by hiding samples.");
    private readonly Option<bool> denoise = Flags.Switch("--denoise", "Replaces the observed samples by the model too.");
    private readonly Option<GapSolver?> solver = Flags.Choice<GapSolver>("--solver", "The method.");

    public ImputeCommand()
        : base("impute", "Fills the gaps of time series.",
            "hpcdc impute samples/data/series.csv -o out/filled.csv --plot out/filled.png") =>
        Declare(seriesFile, output, columns, time, lambda, denoise, solver);

    protected override Report Solve(Job job)
    {
        string outputPath = job.Files.Output(output)!;
        var options = new GapFillerOptions
        {
            Backend = job.Backend,
            Solver = job.Get(solver) ?? GapSolver.Auto,
            Lambda = job.Get(lambda),
            Denoise = job.Get(denoise),
        };
        var file = SeriesFile.Read(job, job.Files.Input(seriesFile));
        file.CheckOutput(outputPath);
        var axis = TimeAxis.Find(file, job.Get(time), job.Get(columns) ?? [], job.Note);
        int[] chosen = file.Choose(job.Get(columns) ?? [], axis.Columns, options.Denoise, job.Note);
        double[][] series = Array.ConvertAll(chosen, column => axis.Spread(file.Numbers(column)));
        double[][] starts = Array.ConvertAll(chosen, column => ReadStart(job, file, column, axis));
        double[][] filled = Array.ConvertAll(chosen, _ => new double[axis.Length]);
        var results = new GapFillResult[chosen.Length];

        (GapFiller filler, SolveResult result) = job.Run(() => new GapFiller(axis.Length, options), (model, limits) =>
        {
            long startedAt = Stopwatch.GetTimestamp();
            Cores.For(chosen.Length, job.Threads,
                k => results[k] = model.Refine(series[k], starts[k], filled[k], limits.After(startedAt), job.Interruption));
            return chosen.Length == 0
                ? new(SolveStatus.Converged, 0, 0, 0, 0)
                : Report.Combine(Array.ConvertAll(results, column => column.Solve));
        });

        foreach ((int k, _) in results.Index().Where(column => double.IsNaN(column.Item.EstimatedError)))
        {
            job.Note($"The gaps of '{file.Names[chosen[k]]}' are too long beside its data to test a fill on. They are close to " +
                "a straight line, and there is no estimate of the error.");
        }
        file.Write(job, outputPath, chosen, Array.ConvertAll(filled, axis.Collect), options.Denoise);
        if (job.PlotPath is not null)
            SeriesPlot.Save(job, Array.ConvertAll(chosen, column => file.Names[column]), series, filled);
        return new(filler.SolverName, result)
        {
            { "absentRows", axis.Length > file.RowCount ? axis.Length - file.RowCount : null },
            { "columns", chosen.Select((column, k) => Describe(file.Names[column], results[k], axis.Length - file.RowCount))
                .ToArray() },
        };
    }

    private static double[] ReadStart(Job job, SeriesFile file, int column, TimeAxis axis)
    {
        if (job.StartPath is not string path)
            return [];
        var start = SeriesFile.Read(job, path);
        double[] values = start.RowCount == file.RowCount && start.Names.Count == file.Names.Count
            ? start.Numbers(column)
            : [double.NaN];
        if (values.Any(double.IsNaN))
            throw new UsageException(
                $"{path} must be a filled copy of the series, with its rows and columns and no gaps in {file.Names[column]}.");
        double[] spread = axis.Spread(values);
        double mean = values.Average();
        return Array.ConvertAll(spread, value => double.IsNaN(value) ? mean : value);
    }

    private static Fields Describe(string name, GapFillResult result, int absentRows) => new()
    {
        { "name", name },
        { "filled", result.Filled - absentRows },
        { "lambda", result.Lambda },
        { "estimatedError", result.EstimatedError },
        { "linearError", result.LinearError },
    };
}
