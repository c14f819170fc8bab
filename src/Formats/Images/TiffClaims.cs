namespace HpcDc.Formats;

/// <summary>
/// Checks the sizes in a TIFF's first directory against the file, because LibTiff allocates whatever they claim.
/// </summary>
internal sealed class TiffClaims(InputFile file, byte[] content)
{
    private const int Width = 256, Height = 257, SamplesPerPixel = 277, RowsPerStrip = 278, StripBytes = 279;
    private const int TileWidth = 322, TileHeight = 323, TileBytes = 325;

    private readonly bool isBigEndian = content[0] == 'M';

    /// <summary>The size of an offset or a count: 8 in a BigTIFF.</summary>
    private readonly int word = content[2] + content[3] == 43 ? 8 : 4;

    public void Check()
    {
        Dictionary<int, long> fields = [];
        int countSize = word == 8 ? 8 : 2;
        long directory = Read(word, word), entries = Read(directory, countSize);
        for (long k = 0, entry = directory + countSize; k < entries; k++, entry += 4 + 2 * word)
        {
            int tag = (int)Read(entry, 2), size = SizeOfType(Read(entry + 2, 2));
            long count = Read(entry + 4, word), values = entry + 4 + word;
            if (count > content.Length / size)
                throw Truncated();
            values = count * size > word ? Read(values, word) : values;
            for (long i = 0; tag is StripBytes or TileBytes && i < count; i++)
            {
                if (Read(values + i * size, size) > content.Length)
                    throw Truncated();
            }
            if (tag is Width or Height or SamplesPerPixel or RowsPerStrip or TileWidth or TileHeight)
                fields.TryAdd(tag, Read(values, size));
        }

        long width = fields.GetValueOrDefault(Width), height = fields.GetValueOrDefault(Height);
        Canvas.CheckSize(file, width, height);
        double across = (double)width / fields.GetValueOrDefault(TileWidth, width);
        double down = (double)height / fields.GetValueOrDefault(TileHeight, fields.GetValueOrDefault(RowsPerStrip, height));
        if (Math.Ceiling(across) * Math.Ceiling(down) * fields.GetValueOrDefault(SamplesPerPixel, 1) > content.Length)
            throw Truncated();
    }

    private static int SizeOfType(long type) => type switch
    {
        3 or 8 => 2,
        4 or 9 or 11 or 13 => 4,
        5 or 10 or 12 or 16 or 17 or 18 => 8,
        _ => 1,
    };

    private long Read(long offset, int size)
    {
        if (offset > content.Length - size)
            throw Truncated();
        ulong value = 0;
        for (int i = 0; i < size; i++)
            value = value << 8 | content[offset + (isBigEndian ? i : size - 1 - i)];
        return (long)Math.Min(value, 1UL << 48);
    }

    private DataFormatException Truncated() =>
        file.Error("the TIFF is truncated or corrupt: it claims more than the file holds.");
}
