using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HpcDc.Formats;

/// <summary>Reads and writes NumPy arrays.</summary>
internal static class NpyFile
{
    private const int ValuesAtOnce = 1 << 24, ValuesPerConversion = 1 << 13;

    public static DenseMatrix ReadMatrix(InputFile file)
    {
        using Stream stream = file.Open();
        var header = new NpyHeader(stream, file);
        (int rows, int columns) = header.Shape switch
        {
            [] => (1, 1),
            [int length] => (length, 1),
            [int height, int width] => (height, width),
            _ => throw file.Error($"a matrix has one or two axes, but this array is {header.ShapeText}."),
        };
        bool mappable = header.IsNativeDouble && header.DataOffset % sizeof(double) == 0;
        if (mappable && stream is FileStream plain && (file.Options.MemoryMap || header.Count > Limits.Values))
            return MappedFile.Map(plain, header.DataOffset, rows, columns,
                header.IsFortranOrder ? MatrixLayout.ColumnMajor : MatrixLayout.RowMajor);
        if (header.Count > Limits.Values)
            throw file.Error($"{header.ShapeText} values are over the limit of {Limits.Values}, unless uncompressed float64.");

        var values = AlignedBuffer.Uninitialized(header.Count);
        ReadValues(stream, header, values);
        return header.IsFortranOrder
            ? DenseMatrix.ColumnMajor(values.Memory, rows, columns)
            : DenseMatrix.RowMajor(values.Memory, rows, columns);
    }

    /// <summary>Reads the next values of the array, in the file's order.</summary>
    public static void ReadValues(Stream stream, NpyHeader header, Span<double> values)
    {
        byte[]? raw = header.IsNativeDouble ? null : new byte[Math.Min(values.Length, ValuesPerConversion) * header.ItemSize];
        while (!values.IsEmpty)
        {
            Span<double> part = values[..Math.Min(values.Length, raw is null ? ValuesAtOnce : ValuesPerConversion)];
            Span<byte> bytes = raw is null ? MemoryMarshal.AsBytes(part) : raw.AsSpan(0, part.Length * header.ItemSize);
            stream.ReadExactly(bytes);
            if (raw is not null)
                Convert(header, bytes, part);
            values = values[part.Length..];
        }
    }

    /// <summary>Writes a matrix in its own layout, and a single column as an array of one axis.</summary>
    public static void Write(Stream stream, DenseMatrix matrix)
    {
        if (matrix.Columns == 1)
            NpyHeader.Write(stream, fortranOrder: false, matrix.Rows);
        else
            NpyHeader.Write(stream, fortranOrder: !matrix.IsRowMajor, matrix.Rows, matrix.Columns);
        for (int line = 0; line < matrix.LineCount; line++)
        {
            for (ReadOnlySpan<double> rest = matrix.Line(line); !rest.IsEmpty;)
            {
                int count = Math.Min(rest.Length, ValuesAtOnce);
                stream.Write(MemoryMarshal.AsBytes(rest[..count]));
                rest = rest[count..];
            }
        }
        GC.KeepAlive(matrix);
    }

    private static void Convert(NpyHeader header, Span<byte> bytes, Span<double> values)
    {
        for (int start = 0; header.IsSwapped && start < bytes.Length; start += header.ItemSize)
            bytes.Slice(start, header.ItemSize).Reverse();
        Widen(header.Kind, header.ItemSize, bytes, values);
    }

    /// <summary>Converts numbers in this machine's byte order, of a type given by NumPy's letter and a size in bytes.</summary>
    public static void Widen(char kind, int size, ReadOnlySpan<byte> bytes, Span<double> values)
    {
        switch (kind, size)
        {
            case ('f', 2): Widen<Half>(bytes, values); break;
            case ('f', 4): Widen<float>(bytes, values); break;
            case ('f', _): Widen<double>(bytes, values); break;
            case ('i', 1): Widen<sbyte>(bytes, values); break;
            case ('i', 2): Widen<short>(bytes, values); break;
            case ('i', 4): Widen<int>(bytes, values); break;
            case ('i', _): Widen<long>(bytes, values); break;
            case (_, 1): Widen<byte>(bytes, values); break;
            case (_, 2): Widen<ushort>(bytes, values); break;
            case (_, 4): Widen<uint>(bytes, values); break;
            default: Widen<ulong>(bytes, values); break;
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Widen<T>(ReadOnlySpan<byte> bytes, Span<double> values)
        where T : struct, INumberBase<T>
    {
        ReadOnlySpan<T> source = MemoryMarshal.Cast<byte, T>(bytes);
        for (int i = 0; i < values.Length; i++)
            values[i] = double.CreateTruncating(source[i]);
    }
}
