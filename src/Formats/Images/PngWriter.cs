using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Runtime.CompilerServices;

namespace HpcDc.Formats;

/// <summary>Encodes a PNG of 8 bits a sample, or of 16 if the picture has more than 8.</summary>
internal static class PngWriter
{
    private const int ChunkBytes = 1 << 20;

    public static void Write(Stream stream, Image image)
    {
        double[][] samples = image.Samples;
        int sampleBytes = image.BitDepth > 8 ? 2 : 1, pixelBytes = samples.Length * sampleBytes;
        Span<byte> header = new byte[13];
        BinaryPrimitives.WriteInt32BigEndian(header, image.Width);
        BinaryPrimitives.WriteInt32BigEndian(header[4..], image.Height);
        (header[8], header[9]) = ((byte)(8 * sampleBytes), (byte)((image.Channels == 3 ? 2 : 0) | (image.Alpha is null ? 0 : 4)));
        stream.Write(PngReader.Signature);
        WriteChunk(stream, "IHDR"u8, header);

        using var compressed = new MemoryStream();
        using (var pixels = new ZLibStream(compressed, CompressionLevel.Optimal, leaveOpen: true))
        {
            byte[] row = new byte[image.Width * pixelBytes], above = new byte[row.Length], filtered = new byte[1 + row.Length];
            filtered[0] = PngFilter.Paeth;
            for (int y = 0; y < image.Height; y++, (row, above) = (above, row))
            {
                for (int sample = 0; sample < samples.Length; sample++)
                    Pack(samples[sample].AsSpan(y * image.Width, image.Width), row.AsSpan(sample * sampleBytes), sampleBytes,
                        pixelBytes);
                PngFilter.ApplyPaeth(row, above, pixelBytes, filtered.AsSpan(1));
                pixels.Write(filtered);
                if (compressed.Length >= ChunkBytes)
                    WritePixels(stream, compressed);
            }
        }
        WritePixels(stream, compressed);
        WriteChunk(stream, "IEND"u8, []);
    }

    [MethodImpl(Simd.Hot)]
    private static void Pack(ReadOnlySpan<double> values, Span<byte> row, int sampleBytes, int pixelBytes)
    {
        for (int x = 0; x < values.Length; x++)
        {
            if (sampleBytes == 1)
                row[x * pixelBytes] = (byte)Canvas.Quantize(values[x], byte.MaxValue);
            else
                BinaryPrimitives.WriteUInt16BigEndian(
                    row[(x * pixelBytes)..], (ushort)Canvas.Quantize(values[x], ushort.MaxValue));
        }
    }

    private static void WritePixels(Stream stream, MemoryStream compressed)
    {
        WriteChunk(stream, "IDAT"u8, compressed.GetBuffer().AsSpan(0, (int)compressed.Length));
        compressed.SetLength(0);
    }

    private static void WriteChunk(Stream stream, ReadOnlySpan<byte> type, ReadOnlySpan<byte> data)
    {
        var checksum = new Crc32();
        checksum.Append(type);
        checksum.Append(data);
        Span<byte> number = stackalloc byte[4];
        BinaryPrimitives.WriteInt32BigEndian(number, data.Length);
        stream.Write(number);
        stream.Write(type);
        stream.Write(data);
        BinaryPrimitives.WriteUInt32BigEndian(number, checksum.GetCurrentHashAsUInt32());
        stream.Write(number);
    }
}
