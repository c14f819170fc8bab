using System.CommandLine;

namespace HpcDc.Cli;

/// <summary>What a fit learns from.</summary>
/// <param name="Features">X.</param>
/// <param name="Names">The names of its columns, if the file has any.</param>
/// <param name="Targets">y.</param>
/// <param name="Weights">The rows' weights, or none.</param>
internal sealed record TrainingData(Matrix Features, string[]? Names, Targets Targets, double[] Weights)
{
    /// <summary>Equal for equal features, so that the jobs of a batch can share a prepared model.</summary>
    public object Source { get; init; } = Features;

    /// <summary>The first index of a LIBSVM file.</summary>
    public int? IndexBase { get; init; }
}

/// <summary>The flags that say where the features, targets and weights of a fit are.</summary>
internal sealed class TrainingFlags
{
    private readonly InputArgument dataFile = new("DATA", "A table, a LIBSVM file, or a matrix with --labels.");
    private readonly Option<string> target = Flags.Text("--target", "NAME", "The column to predict.");
    private readonly InputOption labelsFile = new("--labels", "A file with the target of each row.");
    private readonly Option<string> weights = Flags.Text("--weights", "NAME", "The column that weighs the rows.");
    private readonly InputOption weightsFile = new("--weights-file", "A file with the weight of each row.");
    private readonly Option<string[]> ignored = Flags.Texts("--ignore", "NAME", "A column that is no feature, such as an id.");
    private readonly Option<RegressionLoss?> loss =
        Flags.Choice<RegressionLoss>("--loss", "The loss; by default squared, or logistic for a text target.");

    public Symbol[] All => [dataFile, target, labelsFile, weights, weightsFile, ignored, loss];

    public TrainingData Read(Job job)
    {
        string path = job.Files.Input(dataFile);
        if (job.Get(target) is not null && job.Get(labelsFile) is not null)
            throw new UsageException("Give either --target or --labels, not both.");
        if (job.Get(weights) is not null && job.Get(weightsFile) is not null)
            throw new UsageException("Give either --weights or --weights-file, not both.");
        FileFormat format = MatrixFile.Detect(path);
        if (format == FileFormat.Table)
            return ReadTable(job, path);
        if (job.Get(target) is not null || job.Get(weights) is not null || job.Get(ignored)?.Length > 0)
            throw new UsageException(
                $"{path} has no named columns. Use --labels and --weights-file in place of --target and --weights.");

        LibsvmData? libsvm = format == FileFormat.Libsvm ? job.Files.Share(path, Libsvm.Read) : null;
        Matrix features = libsvm?.Features ?? job.Files.ReadMatrix(path);
        Targets targets = ReadLabels(job, features.Rows) ?? (libsvm is null
            ? throw new UsageException($"{path} holds only features. Give the targets with --labels.")
            : Targets.OfNumbers(libsvm.Labels, row => $"{path}, row {row + 1}", job.Get(loss)));
        return new(features, Names: null, targets, ReadWeights(job, features.Rows)) { IndexBase = libsvm?.IndexBase };
    }

    private TrainingData ReadTable(Job job, string path)
    {
        Table table = job.Files.Share(path, Table.Read);
        int? targetColumn = job.Get(target) is string name ? Columns.Find(table, path, name) : null;
        int? weightColumn = job.Get(weights) is string weight ? Columns.Find(table, path, weight) : null;
        Targets targets = targetColumn is int column
            ? Targets.OfColumn(table, column, path, job.Get(loss), job.Note)
            : ReadLabels(job, table.RowCount)
                ?? throw new UsageException(
                    $"Say what to predict with --target or --labels. {path} has {Columns.List(table.ColumnNames)}.");

        HashSet<int?> others = [targetColumn, weightColumn, table.IndexColumn, .. (job.Get(ignored) ?? [])
            .Select(other => Columns.Find(table, path, other))];
        int[] features = [.. Enumerable.Range(0, table.ColumnNames.Count).Where(candidate => !others.Contains(candidate))];
        if (features.Length == 0)
            throw new UsageException($"{path} has no column left to predict from.");
        string[] names = Array.ConvertAll(features, feature => table.ColumnNames[feature]);
        if (names.CountBy(feature => feature).FirstOrDefault(pair => pair.Value > 1).Key is string repeated)
            throw new UsageException(
                $"{path} has two columns called '{repeated}', which a model could not tell apart. Rename one.");

        foreach (int words in features.Where(feature => !table.IsNumeric(feature) && !Columns.IsMostlyNumbers(table, feature)))
            throw new UsageException($"{path}: column '{table.ColumnNames[words]}' is text. Encode it as numbers, or --ignore it.");

        double[] rowWeights = weightColumn is int weighing
            ? table.ToMatrix([weighing]).ToArray()
            : ReadWeights(job, table.RowCount);
        if (weightColumn is not null && Array.FindIndex(rowWeights, value => value < 0) is >= 0 and int row)
            throw new UsageException(
                $"{path}, line {table.LineOf(row)}, column '{job.Get(weights)}': a weight cannot be negative.");
        return new(table.ToMatrix(features), names, targets, rowWeights) { Source = (table, string.Join(',', features)) };
    }

    private Targets? ReadLabels(Job job, int rows)
    {
        if (job.Files.Input(labelsFile) is not string path)
            return null;
        if (MatrixFile.Detect(path) == FileFormat.Table && ReadLabelTable(job, path, rows) is Table table)
            return Targets.OfColumn(table, table.ColumnNames.Count - 1, path, job.Get(loss), job.Note);
        return Targets.OfNumbers(
            job.Files.ReadVector(path, rows, $"the data has {rows} rows"), row => $"{path}, row {row + 1}", job.Get(loss));
    }

    // A column of words does not show whether its first is a header, but the number of rows does.
    private static Table? ReadLabelTable(Job job, string path, int rows)
    {
        var table = Table.Read(path, job.Files.Reading);
        if (table.ColumnNames.Count != (table.IndexColumn is null ? 1 : 2))
            return null;
        if (job.Files.Reading.HasHeader is null && !table.IsNumeric(table.ColumnNames.Count - 1)
            && table.RowCount == rows + (table.HasHeader ? -1 : 1))
            table = Table.Read(path, job.Files.Reading with { HasHeader = !table.HasHeader });
        return table.RowCount == rows
            ? table
            : throw new UsageException($"{path} has {table.RowCount} labels, but the data has {rows} rows.");
    }

    private double[] ReadWeights(Job job, int rows) =>
        job.Files.Input(weightsFile) is string path ? job.Files.ReadVector(path, rows, $"the data has {rows} rows") : [];
}
