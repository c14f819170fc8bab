namespace HpcDc.Spans;

/// <summary>Which entries of a matrix are neighbours in memory.</summary>
public enum MatrixLayout
{
    /// <summary>Row after row, as in C and NumPy. For a sparse matrix, CSR.</summary>
    RowMajor,

    /// <summary>Column after column, as in Fortran and R. For a sparse matrix, CSC.</summary>
    ColumnMajor,
}
