namespace HpcDc.Formats;

/// <summary>
/// Named columns of numbers, words or dates, from delimited text or an Excel sheet. Rows and columns count from 0.
/// </summary>
/// <remarks>
/// Only the numbers are kept. <see cref="Texts"/>, <see cref="TryGetTimes"/> and <see cref="Write"/> go through the text
/// again, so a file of over 8 MB must stay as it is while they are in use.
/// </remarks>
public sealed class Table
{
    private const int LargestFileKept = 8 << 20;

    private readonly TableLoader content;
    private readonly string[] names;

    internal Table(InputFile file)
    {
        file.KeepIfSmallerThan(LargestFileKept);
        content = new(file, asMatrix: false);
        names = new string[content.Columns];
        for (int column = 0; column < names.Length; column++)
            names[column] = content.Layout.NameOf(column);
    }

    /// <summary>The number of rows of data, which is at least 1.</summary>
    public int RowCount => content.Lines.Count;

    /// <summary>The names without surrounding spaces. Columns that have none are called column1, column2 and so on.</summary>
    public IReadOnlyList<string> ColumnNames => names;

    /// <summary>Whether the file names its columns.</summary>
    public bool HasHeader => content.Layout.Header is not null;

    /// <summary>The unnamed column of row labels that pandas and R write, if there is one.</summary>
    public int? IndexColumn => content.Layout.HasIndex ? 0 : null;

    /// <summary>
    /// Reads a table in any dialect. Missing cells are always allowed, and a blank line in a single column is one.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="options">With <see cref="ReadOptions.AllowMissing"/>, a row of only empty cells may be kept.</param>
    /// <exception cref="DataFormatException">The file is not a table, or is ambiguous.</exception>
    public static Table Read(string path, ReadOptions? options = null) => new(new InputFile(path, options));

    /// <summary>
    /// Whether <see cref="Write"/> takes this name: one for delimited text, or .xlsx if the table came from such a file.
    /// </summary>
    public bool CanWrite(string fileName)
    {
        ArgumentNullException.ThrowIfNull(fileName);
        return FileNames.Format(fileName) is null || FileNames.Extension(fileName) is ".csv" or ".tsv"
            || IsSourceWorkbook(fileName);
    }

    /// <summary>Finds a column regardless of case and surrounding spaces; -1 if there is none.</summary>
    /// <exception cref="DataFormatException">Several columns match equally well.</exception>
    public int IndexOf(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        name = CellValue.Normalize(name);
        return Find(name, StringComparison.Ordinal) is >= 0 and int exact
            ? exact
            : Find(name, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Whether every cell of a column is a number or missing.</summary>
    public bool IsNumeric(int column) => content.Parser.FirstText[Checked(column)] is null;

    /// <summary>A copy of a column, with NaN where it is missing.</summary>
    /// <exception cref="DataFormatException">A cell is text or infinite.</exception>
    public double[] Numbers(int column)
    {
        content.Require([Checked(column)], allowMissing: true);
        return Column(column).ToArray();
    }

    /// <summary>A column's cells as written, without quotes and padding; null where they are missing.</summary>
    public string?[] Texts(int column)
    {
        bool isNumeric = IsNumeric(column);
        string?[] texts = new string?[RowCount];
        var shared = new HashSet<string>();
        using LineReader lines = content.Text.OpenLines();
        for (int row = 0; row < RowCount && content.Layout.Separator.ReadRecord(lines);)
        {
            if (lines.Number != content.Lines[row])
                continue;
            Cell cell = content.Layout.Separator.CellAt(lines.Line, column);
            if (!CellValue.IsMissing(cell.In(lines.Line)) && !(isNumeric && CellValue.IsPlaceholder(cell.In(lines.Line))))
                texts[row] = Share(CellValue.ToText(content.Text, lines.Line, cell), shared);
            row++;
        }
        return texts;
    }

    /// <summary>These columns, in this order, as a column-major matrix. Consecutive columns are not copied.</summary>
    /// <exception cref="DataFormatException">A cell is missing, text or infinite.</exception>
    public DenseMatrix ToMatrix(IReadOnlyList<int> columns)
    {
        ArgumentNullException.ThrowIfNull(columns);
        ArgumentOutOfRangeException.ThrowIfZero(columns.Count, nameof(columns));
        bool consecutive = true;
        for (int k = 0; k < columns.Count; k++)
            consecutive &= Checked(columns[k]) == columns[0] + k;
        content.Require(columns, allowMissing: false);
        if (consecutive)
            return DenseMatrix.ColumnMajor(
                content.Values.Slice(columns[0] * RowCount, columns.Count * RowCount), RowCount, columns.Count);

        var values = AlignedBuffer.Uninitialized((long)RowCount * columns.Count);
        for (int k = 0; k < columns.Count; k++)
            Column(columns[k]).CopyTo(values.Slice(k * RowCount, RowCount));
        return DenseMatrix.ColumnMajor(values.Memory, RowCount, columns.Count);
    }

    /// <summary>Reads a column of dates or times as seconds since 1970, with NaN where they are missing.</summary>
    /// <returns>
    /// False if the column holds anything else. Plain numbers are not times, unless all are like 20240131, or are a
    /// spreadsheet's day numbers in a column whose name starts with "date".
    /// </returns>
    public bool TryGetTimes(int column, out double[] seconds)
    {
        bool isWritten = !IsNumeric(column) || TimeColumn.CouldBeCompactDate(Column(column)[0]);
        double[]? times = isWritten
            ? TimeColumn.Parse(Texts(column), names[column], content.Text.File)
            : TimeColumn.FromSerialDays(Column(column), names[column]);
        seconds = times ?? [];
        return seconds.Length > 0;
    }

    /// <summary>The line of the file, or the row of the sheet, on which a row starts, counting from 1.</summary>
    public int LineOf(int row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)RowCount, nameof(row));
        return content.Lines[row];
    }

    /// <summary>
    /// Writes the file again as it was, except for the cells that are replaced. A sheet can be written as CSV too.
    /// </summary>
    /// <param name="stream">The destination, which is left open.</param>
    /// <param name="fileName">Its name; the output is compressed if that ends in .gz.</param>
    /// <param name="replacements">For some columns, a value for each row: NaN to keep the cell.</param>
    public void Write(Stream stream, string fileName, IReadOnlyDictionary<int, double[]> replacements)
    {
        ArgumentNullException.ThrowIfNull(replacements);
        if (!CanWrite(fileName))
            throw FileNames.CannotWrite(fileName, ".csv, .tsv or .txt");
        double[]?[] byColumn = new double[names.Length][];
        foreach ((int column, double[] values) in replacements)
        {
            Check.Length(values, RowCount, nameof(replacements));
            if (Array.FindIndex(values, double.IsInfinity) is >= 0 and int row)
                Check.Fail(nameof(replacements), $"The replacement for row {row} of column {column} is infinite.");
            byColumn[Checked(column)] = values;
        }
        FileNames.Write(stream, fileName, IsSourceWorkbook(fileName)
            ? output => WorkbookWriter.Rewrite(output, content.Sheet!, content.Lines, byColumn)
            : output => content.Text.WriteAlike(output, text => TableWriter.Rewrite(text, content, byColumn)));
    }

    private bool IsSourceWorkbook(string fileName) =>
        content.Sheet is { Source: var source } && FormatDetector.IsZip(source.Head)
        && FileNames.Extension(fileName) == (FileNames.Extension(source.Path) == ".xlsm" ? ".xlsm" : ".xlsx");

    /// <summary>Class labels repeat, so the first few distinct strings are kept once.</summary>
    private static string Share(string text, HashSet<string> shared)
    {
        if (shared.TryGetValue(text, out string? earlier))
            return earlier;
        if (shared.Count < 1000)
            shared.Add(text);
        return text;
    }

    private int Find(string name, StringComparison comparison)
    {
        int first = Array.FindIndex(names, candidate => candidate.Equals(name, comparison));
        int last = Array.FindLastIndex(names, candidate => candidate.Equals(name, comparison));
        return first == last
            ? first
            : throw content.Text.File.Error(
                $"columns {first + 1} and {last + 1} are both called {TextFile.Quote(name)}; rename one.");
    }

    private Span<double> Column(int column) => content.Values.Span.Slice(column * RowCount, RowCount);

    private int Checked(int column)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)names.Length, nameof(column));
        return column;
    }
}
