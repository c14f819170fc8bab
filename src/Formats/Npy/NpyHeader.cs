using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace HpcDc.Formats;

/// <summary>The start of a .npy file, in versions 1 to 3: a Python dictionary that gives the type, order and shape.</summary>
internal sealed class NpyHeader
{
    private const int LongestDictionary = 1 << 16, Alignment = 64;

    private readonly InputFile file;
    private readonly string dictionary;

    /// <summary>Reads the header, leaving the stream at the data, and checks that the file holds all that it claims.</summary>
    public NpyHeader(Stream stream, InputFile file)
    {
        this.file = file;
        if (!Starts(file.Head))
        {
            throw file.Error(FormatDetector.IsZip(file.Head)
                ? "this is a zip archive, such as numpy.savez writes; save the one array with numpy.save."
                : "this is not a .npy file: it does not start with NumPy's signature.");
        }
        int version = ReadPart(stream, 8)[6];
        if (version is < 1 or > 3)
            throw file.Error($"version {version} of the .npy format is not supported; 1 to 3 are.");
        byte[] size = ReadPart(stream, version == 1 ? 2 : 4);
        uint length = version == 1
            ? BinaryPrimitives.ReadUInt16LittleEndian(size)
            : BinaryPrimitives.ReadUInt32LittleEndian(size);
        if (length > LongestDictionary)
            throw file.Error($"the header claims {length} bytes, over the limit of {LongestDictionary}.");
        dictionary = Encoding.UTF8.GetString(ReadPart(stream, (int)length)).Replace('"', '\'');
        DataOffset = 8 + size.Length + length;

        (Kind, ItemSize, IsSwapped) = ParseType(ValueOf("descr"));
        ReadOnlySpan<char> order = ValueOf("fortran_order");
        IsFortranOrder = order.StartsWith("True") || (order.StartsWith("False") ? false : throw Malformed("fortran_order"));
        Shape = ParseShape(ValueOf("shape"));
        Count = CountValues();
    }

    /// <summary>NumPy's letter: f for floating point, i for signed, u for unsigned and b for Boolean.</summary>
    public char Kind { get; }

    public int ItemSize { get; }

    /// <summary>Whether the byte order is not this machine's.</summary>
    public bool IsSwapped { get; }

    public bool IsFortranOrder { get; }

    public int[] Shape { get; }

    public long Count { get; }

    public long DataOffset { get; }

    public bool IsNativeDouble => Kind == 'f' && ItemSize == sizeof(double) && !IsSwapped;

    public string ShapeText => string.Join(" x ", Shape);

    private static ReadOnlySpan<byte> Signature => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static bool Starts(ReadOnlySpan<byte> head) => head.StartsWith(Signature);

    /// <summary>Writes the header of an array of doubles.</summary>
    public static void Write(Stream stream, bool fortranOrder, params ReadOnlySpan<int> shape)
    {
        var text = new StringBuilder($"{{'descr': '{(BitConverter.IsLittleEndian ? "<" : ">")}f8', ");
        text.Append("'fortran_order': ").Append(fortranOrder).Append(", 'shape': (");
        for (int axis = 0; axis < shape.Length; axis++)
            text.Append(axis == 0 ? "" : ", ").Append(shape[axis]);
        text.Append(shape.Length == 1 ? ",), }" : "), }");
        text.Append(' ', -(Signature.Length + 4 + text.Length + 1) & (Alignment - 1)).Append('\n');
        stream.Write(Signature);
        stream.Write([1, 0, (byte)text.Length, (byte)(text.Length >> 8)]);
        stream.Write(Encoding.ASCII.GetBytes(text.ToString()));
    }

    private byte[] ReadPart(Stream stream, int length)
    {
        byte[] part = new byte[length];
        return stream.ReadAtLeast(part, length, throwOnEndOfStream: false) == length
            ? part
            : throw file.Error("the file is truncated within its header.");
    }

    /// <summary>The dictionary from a key's value onwards.</summary>
    private ReadOnlySpan<char> ValueOf(string key)
    {
        int start = dictionary.IndexOf($"'{key}'", StringComparison.Ordinal);
        return start >= 0 && dictionary.AsSpan(start + key.Length + 2).TrimStart() is [':', .. var value]
            ? value.TrimStart()
            : throw Malformed(key);
    }

    private (char Kind, int Size, bool Swapped) ParseType(ReadOnlySpan<char> value)
    {
        if (value is ['[', ..])
            throw Unsupported("a structured array");
        if (value is not ['\'', .. var quoted] || quoted.IndexOf('\'') is not (> 0 and int length))
            throw Malformed("descr");
        ReadOnlySpan<char> type = quoted[..length].TrimStart("<>|=");
        return type switch
        {
            "f2" or "f4" or "f8" or "b1" or ['i' or 'u', '1' or '2' or '4' or '8'] =>
                (type[0], type[1] - '0', quoted[0] == (BitConverter.IsLittleEndian ? '>' : '<')),
            ['c', ..] => throw Unsupported("a complex array"),
            ['O', ..] => throw Unsupported("an object array (pickled Python objects)"),
            ['U' or 'S', ..] => throw Unsupported("an array of strings"),
            ['M' or 'm', ..] => throw Unsupported("an array of dates or durations"),
            _ => throw Unsupported($"an array of type {TextFile.Quote(quoted[..length].ToString())}"),
        };
    }

    private int[] ParseShape(ReadOnlySpan<char> value)
    {
        if (value is not ['(', ..] || value.IndexOf(')') is not (> 0 and int end))
            throw Malformed("shape");
        string[] sizes = value[1..end].ToString().Split(
            ',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        int[] shape = new int[sizes.Length];
        for (int axis = 0; axis < shape.Length; axis++)
        {
            // Python 2 wrote long integers with an L.
            if (!long.TryParse(sizes[axis].TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out long size))
                throw Malformed("shape");
            shape[axis] = size <= Limits.Values ? (int)size
                : throw file.Error($"the header claims an axis of length {size}, over the limit of {Limits.Values}.");
        }
        return shape;
    }

    private long CountValues()
    {
        // A double cannot overflow here, and is exact for any size that a file can have.
        double count = 1;
        foreach (int size in Shape)
            count *= size > 0 ? size : throw file.Error($"the array is empty: its shape is {ShapeText}.");
        long held = (file.Length - DataOffset) / ItemSize;
        if (count > held)
            throw file.Error($"the file is truncated: its header claims {ShapeText} values, but it holds only {held}.");
        if (count < held)
            file.Notice("ignored what follows the first array.");
        return (long)count;
    }

    private DataFormatException Malformed(string key) => file.Error($"the .npy header has no valid '{key}'.");

    private DataFormatException Unsupported(string what) =>
        file.Error($"this is {what}; only float16, float32, float64, integer and bool arrays can be read.");
}
