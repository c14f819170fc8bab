using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HpcDc.Spans;

/// <summary>A <see cref="ReadOnlyMatrixSpan"/> that can be written.</summary>
internal readonly ref struct MatrixSpan
{
    private readonly ReadOnlyMatrixSpan view;

    /// <inheritdoc cref="ReadOnlyMatrixSpan(ReadOnlySpan{double}, int, int, MatrixLayout, int)"/>
    public MatrixSpan(Span<double> values, int rows, int columns, MatrixLayout layout, int stride = 0) =>
        view = new(values, rows, columns, layout, stride);

    private MatrixSpan(ReadOnlyMatrixSpan view) => this.view = view;

    public int Rows => view.Rows;

    public int Columns => view.Columns;

    public int Stride => view.Stride;

    public MatrixLayout Layout => view.Layout;

    public bool IsRowMajor => view.IsRowMajor;

    public int LineCount => view.LineCount;

    public int LineLength => view.LineLength;

    public ref double Origin => ref Unsafe.AsRef(in view.Origin);

    public MatrixSpan Transposed => new(view.Transposed);

    public ref double this[int row, int column] => ref Unsafe.AsRef(in view[row, column]);

    public static implicit operator ReadOnlyMatrixSpan(MatrixSpan matrix) => matrix.view;

    [MethodImpl(Simd.Inline)]
    public Span<double> Line(int line) => MemoryMarshal.CreateSpan(ref MemoryMarshal.GetReference(view.Line(line)), LineLength);

    public MatrixSpan Lines(int first, int count) => new(view.Lines(first, count));

    public MatrixSpan Block(int firstRow, int firstColumn, int rows, int columns) =>
        new(view.Block(firstRow, firstColumn, rows, columns));

    public void CopyTo(MatrixSpan destination) => view.CopyTo(destination);

    public void Clear()
    {
        for (int line = 0; line < LineCount; line++)
            Line(line).Clear();
    }
}
