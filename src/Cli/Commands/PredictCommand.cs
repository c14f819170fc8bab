using System.CommandLine;

namespace HpcDc.Cli;

internal sealed class PredictCommand : ToolCommand
{
    private readonly InputArgument modelFile = new("MODEL", "A model that fit wrote.");
    private readonly InputArgument dataFile = new("DATA", "The rows to predict. A table's columns are matched by name.");
    private readonly OutputOption output =
        OutputOption.Primary("Where to write a prediction for each row; for classes, the label and its probabilities.");
    private readonly Option<bool> json = CommonFlags.JsonFlag();
    private readonly ReadFlags reading = new();

    public PredictCommand()
        : base("predict", "Applies a fitted model to new rows.",
            "hpcdc predict samples/data/model.json samples/data/regression.csv -o out/predictions.csv") =>
        Declare([modelFile, dataFile, output, json, .. reading.All]);

    public static RegressionModel LoadModel(string path)
    {
        try
        {
            using FileStream stream = File.OpenRead(path);
            return RegressionModel.Load(stream);
        }
        catch (InvalidDataException exception)
        {
            throw new UsageException($"{path}: {exception.Message}");
        }
    }

    public override ExitCode Execute(ParseResult parsed, Host host)
    {
        using var files = new JobFiles(this, parsed, host, reading.Read(parsed, host.Note));
        string outputPath = files.MatrixOutput(output);
        RegressionModel model = LoadModel(files.Input(modelFile));
        Matrix rows = ReadRows(files, files.Input(dataFile), ref model, host);
        double[] predictions = new double[rows.Rows];
        model.Predict(rows, predictions);
        if (Vectors.IndexOfNonFinite(predictions) is >= 0 and int row)
            throw new UsageException($"{files.Input(dataFile)}: the prediction of row {row + 1} overflows. Check its values.");

        if (model.Loss == RegressionLoss.Logistic && outputPath.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
            files.WriteText(outputPath, writer => WriteClasses(writer, model.Classes ?? ["0", "1"], predictions));
        else
            files.WriteMatrix(outputPath, DenseMatrix.ColumnMajor(predictions, rows.Rows, 1),
                [model.Loss == RegressionLoss.Logistic ? "probability" : "prediction"]);
        host.Interruption.ThrowIfCancellationRequested();
        files.Commit();

        new Fields { { "rows", rows.Rows }, { "positiveClass", model.Classes?[1] } }.Print(host.Out, parsed.GetValue(json));
        return ExitCode.Converged;
    }

    private static Matrix ReadRows(JobFiles files, string path, ref RegressionModel model, Host host)
    {
        int features = model.Coefficients.Length;
        FileFormat format = MatrixFile.Detect(path);
        ReadOptions likeTraining =
            files.Reading with { MinimumColumns = features, IndexBase = files.Reading.IndexBase ?? model.IndexBase };
        Matrix rows = format switch
        {
            FileFormat.Table => ReadTable(Table.Read(path, files.Reading), path, model),
            FileFormat.Libsvm => Libsvm.Read(path, likeTraining).Features,
            _ => files.ReadMatrix(path),
        };
        if (format == FileFormat.Npy && rows.Columns == 1 && rows.Rows == features)
            rows = rows.Transpose();
        if (format == FileFormat.Libsvm && rows.Columns > features)
        {
            host.Note(
                $"{path} has features beyond the model's {features}. They were never seen in training, and count for nothing.");
            model = new(model.Loss, model.Penalty, [.. model.Coefficients, .. new double[rows.Columns - features]],
                model.Intercept)
            { Classes = model.Classes };
        }
        return rows.Columns == model.Coefficients.Length
            ? rows
            : throw new UsageException(
                $"{path} has {rows.Columns} columns and none can be matched by name, but the model has {features} features.");
    }

    // Columns without names, in either file, go by position if they are as many as the features.
    private static DenseMatrix ReadTable(Table table, string path, RegressionModel model)
    {
        int[] all = [.. Enumerable.Range(0, table.ColumnNames.Count).Where(column => column != table.IndexColumn)];
        bool areGenerated = model.Features?.All(name => name.TrimEnd([.. "0123456789"]) == "column") ?? true;
        bool byName = model.Features is not null
            && (table.HasHeader ? !areGenerated || table.IndexOf(model.Features[0]) >= 0 : areGenerated
                && all.Length != model.Features.Count);
        return table.ToMatrix(byName ? [.. model.Features!.Select(name => Columns.Find(table, path, name))] : all);
    }

    private static void WriteClasses(TextWriter writer, IReadOnlyList<string> classes, double[] probabilities)
    {
        writer.WriteLine($"class,{Columns.Quote($"probability_{classes[0]}")},{Columns.Quote($"probability_{classes[1]}")}");
        foreach (double probability in probabilities)
            writer.WriteLine($"{Columns.Quote(classes[probability > 0.5 ? 1 : 0])},{1 - probability},{probability}");
    }
}
