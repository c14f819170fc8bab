namespace HpcDc.Cli;

/// <summary>The input of rpca as a matrix, with the way back from a matrix to files of the input's own kind.</summary>
internal abstract class RpcaData
{
    /// <summary>The entries, with NaN where they are missing.</summary>
    public abstract DenseMatrix Values { get; }

    /// <summary>The noise level under which the data holds nothing of interest.</summary>
    public virtual double MinNoiseLevel => 0;

    public static RpcaData Open(Job job, string path) =>
        Directory.Exists(path) ? new FrameFolder(job, path) : new RpcaMatrix(job, path);

    /// <summary>Refuses a name that cannot take a part, before any time is spent on solving.</summary>
    public abstract void CheckOutput(OutputOption flag);

    /// <summary>Reads something of the same shape as the data.</summary>
    public abstract DenseMatrix ReadAlike(string path);

    /// <summary>Stages one part, which has the layout of <see cref="Values"/>.</summary>
    /// <param name="path">The file or folder.</param>
    /// <param name="part">The entries.</param>
    /// <param name="signed">Whether they are differences, which a picture of whole numbers shows by their magnitude.</param>
    public abstract void Write(string path, double[] part, bool signed);

    public double[]? ReadStart(string? path) =>
        path is null ? null : JobFiles.Entries(JobFiles.RequireFinite(path, ReadAlike(path)), Values.Layout);

    /// <summary>Views a part as a matrix.</summary>
    public DenseMatrix Shaped(double[] part) =>
        Values.IsRowMajor
            ? DenseMatrix.RowMajor(part, Values.Rows, Values.Columns)
            : DenseMatrix.ColumnMajor(part, Values.Rows, Values.Columns);
}
