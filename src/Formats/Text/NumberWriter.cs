using System.Globalization;

namespace HpcDc.Formats;

/// <summary>Writes numbers as text, in any locale.</summary>
internal static class NumberWriter
{
    /// <summary>The shortest digits that read back as the same double.</summary>
    public static void WriteNumber(this Stream stream, double value, byte point = (byte)'.')
    {
        Span<byte> text = stackalloc byte[32];
        value.TryFormat(text, out int length, provider: CultureInfo.InvariantCulture);
        if (point != '.')
            text.Replace((byte)'.', point);
        stream.Write(text[..length]);
    }
}
