using System.Runtime.CompilerServices;

namespace HpcDc.Formats;

/// <summary>The parts of a line between runs of white space.</summary>
internal ref struct Words(ReadOnlySpan<byte> line)
{
    private readonly ReadOnlySpan<byte> line = line;
    private int position;

    /// <summary>The next word; empty when there are no more.</summary>
    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<byte> Next()
    {
        int start = position;
        while (start < line.Length && line[start] <= ' ')
            start++;
        int end = start;
        while (end < line.Length && line[end] > ' ')
            end++;
        position = end;
        return line[start..end];
    }
}
