using System.Runtime.CompilerServices;

namespace HpcDc.Formats;

/// <summary>PNG stores each byte as its difference from a prediction, made from the pixels to the left and above.</summary>
internal static class PngFilter
{
    public const byte Paeth = 4;

    [MethodImpl(Simd.Hot)]
    public static void Undo(int filter, Span<byte> row, ReadOnlySpan<byte> above, int pixelBytes)
    {
        for (int i = 0; filter != 0 && i < row.Length; i++)
            row[i] += Predict(filter, row, above, i, pixelBytes);
    }

    [MethodImpl(Simd.Hot)]
    public static void ApplyPaeth(ReadOnlySpan<byte> row, ReadOnlySpan<byte> above, int pixelBytes, Span<byte> differences)
    {
        for (int i = 0; i < row.Length; i++)
            differences[i] = (byte)(row[i] - Predict(Paeth, row, above, i, pixelBytes));
    }

    [MethodImpl(Simd.Inline)]
    private static byte Predict(int filter, ReadOnlySpan<byte> row, ReadOnlySpan<byte> above, int i, int pixelBytes)
    {
        int left = i < pixelBytes ? 0 : row[i - pixelBytes], up = above[i];
        if (filter != Paeth)
            return (byte)(filter == 1 ? left : filter == 2 ? up : (left + up) >> 1);
        int corner = i < pixelBytes ? 0 : above[i - pixelBytes];
        int fromLeft = Math.Abs(up - corner), fromUp = Math.Abs(left - corner), fromCorner = Math.Abs(left + up - 2 * corner);
        return (byte)(fromLeft <= fromUp && fromLeft <= fromCorner ? left : fromUp <= fromCorner ? up : corner);
    }
}
