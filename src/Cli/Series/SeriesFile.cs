namespace HpcDc.Cli;

/// <summary>The input of impute: a table, which is written back as it was, or an array with a column for each series.</summary>
internal sealed class SeriesFile
{
    private readonly string path;
    private readonly DenseMatrix? array;
    private readonly bool isSingleRow;

    private SeriesFile(string path, Table table) =>
        (this.path, Table, Names, RowCount) = (path, table, table.ColumnNames, table.RowCount);

    private SeriesFile(string path, DenseMatrix matrix)
    {
        (this.path, isSingleRow) = (path, matrix.Rows == 1);
        DenseMatrix series = isSingleRow ? matrix.Transpose() : matrix;
        array = DenseMatrix.ColumnMajor(series.ToArray(MatrixLayout.ColumnMajor), series.Rows, series.Columns);
        (Names, RowCount) = ([.. Enumerable.Range(1, series.Columns).Select(column => $"column{column}")], series.Rows);
    }

    public Table? Table { get; }

    public IReadOnlyList<string> Names { get; }

    public int RowCount { get; }

    public static SeriesFile Read(Job job, string path)
    {
        ReadOptions options = job.Files.Reading with { AllowMissing = true };
        return MatrixFile.Detect(path) == FileFormat.Table ? new(path, Table.Read(path, options))
            : MatrixFile.Read(path, options) is DenseMatrix dense ? new(path, dense)
            : throw new UsageException($"{path} is a sparse matrix, which cannot mark a sample as missing.");
    }

    public int IndexOf(string name)
    {
        int column = Table?.IndexOf(name) ?? Names.ToList().IndexOf(name.Trim().ToLowerInvariant());
        return column >= 0 ? column : throw Columns.NotFound(path, name, Names);
    }

    /// <summary>A column, with NaN where it is missing.</summary>
    public double[] Numbers(int column)
    {
        double[] values = Table?.Numbers(column) ?? array!.Line(column).ToArray();
        return Array.FindIndex(values, double.IsInfinity) is >= 0 and int row
            ? throw JobFiles.BadEntry(path, (row, column, values[row]), "only NaN marks a gap")
            : values;
    }

    /// <summary>The columns to work on: those named, or else the measurements that have gaps.</summary>
    public int[] Choose(string[] named, int[] timeColumns, bool denoise, Action<string> note)
    {
        int[] chosen = named.Length > 0 ? [.. named.Select(IndexOf).Distinct()]
            : [.. Enumerable.Range(0, Names.Count).Except(timeColumns)
                .Where(column => column != Table?.IndexColumn && IsMeasurement(column))];
        if (chosen.Length == 0)
            throw new UsageException($"{path} has no column of numbers to fill.");
        foreach (int column in chosen.Where(column => Numbers(column).All(double.IsNaN)))
            throw new UsageException(
                $"{path}: every value of column '{Names[column]}' is missing. Name the columns to fill with --column.");
        if (named.Length > 0 || denoise || chosen.Length == 1)
            return chosen;

        int[] withGaps = Array.FindAll(chosen, column => Numbers(column).Any(double.IsNaN));
        if (withGaps.Length == 0)
            note($"{path} has no gaps.");
        return withGaps;
    }

    public void CheckOutput(string outputPath)
    {
        if (Table?.CanWrite(outputPath) != true && !MatrixFile.CanWrite(outputPath))
            throw new UsageException($"--output {outputPath}: the name must end in .csv, .tsv, .txt or .npy.");
    }

    public void Write(Job job, string outputPath, int[] chosen, double[][] filled, bool replaceObserved)
    {
        if (Table is Table table && table.CanWrite(outputPath))
        {
            Dictionary<int, double[]> replacements = [];
            for (int k = 0; k < chosen.Length; k++)
                replacements[chosen[k]] = [.. Numbers(chosen[k])
                    .Zip(filled[k], (old, value) => replaceObserved || double.IsNaN(old) ? value : double.NaN)];
            job.Files.Write(outputPath, stream => table.Write(stream, outputPath, replacements));
            return;
        }

        double[] all = [.. Enumerable.Range(0, Names.Count)
            .SelectMany(column => chosen.IndexOf(column) is >= 0 and int k ? filled[k] : Numbers(column))];
        var matrix = DenseMatrix.ColumnMajor(all, RowCount, Names.Count);
        job.Files.WriteMatrix(outputPath, isSingleRow ? matrix.Transpose() : matrix);
    }

    // A column of numbers with a stray word counts too, so that the word is reported and the column not skipped in silence.
    private bool IsMeasurement(int column) => Table is null || Table.IsNumeric(column) || Columns.IsMostlyNumbers(Table, column);
}
