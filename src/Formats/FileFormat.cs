namespace HpcDc.Formats;

/// <summary>The kinds of file that can be read.</summary>
public enum FileFormat
{
    /// <summary>A NumPy array.</summary>
    Npy,

    /// <summary>Delimited or aligned text, or an Excel sheet.</summary>
    Table,

    /// <summary>Labelled sparse rows, as LIBSVM and SVMlight write them.</summary>
    Libsvm,

    /// <summary>A dense or sparse Matrix Market file.</summary>
    MatrixMarket,

    /// <summary>A picture, such as a PNG, JPEG or TIFF.</summary>
    Image,
}
