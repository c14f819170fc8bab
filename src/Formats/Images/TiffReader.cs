using BitMiracle.LibTiff.Classic;

namespace HpcDc.Formats;

/// <summary>Reads the first picture of a TIFF, in strips or tiles, at its full depth.</summary>
internal sealed class TiffReader
{
    /// <summary>More than the common codecs achieve on a blank picture.</summary>
    private const int LargestExpansion = 20_000;

    private readonly InputFile file;
    private readonly Tiff tiff;
    private readonly int width, height, bits, storedSamples;
    private readonly Photometric photometric;
    private readonly char kind;

    private TiffReader(InputFile file, Tiff tiff)
    {
        (this.file, this.tiff) = (file, tiff);
        (width, height) = (Field(TiffTag.IMAGEWIDTH), Field(TiffTag.IMAGELENGTH));
        (bits, storedSamples) = (Field(TiffTag.BITSPERSAMPLE), Field(TiffTag.SAMPLESPERPIXEL));
        photometric = (Photometric)Field(TiffTag.PHOTOMETRIC, (int)Photometric.MINISBLACK);
        kind = (SampleFormat)Field(TiffTag.SAMPLEFORMAT) switch
        {
            SampleFormat.IEEEFP => 'f',
            SampleFormat.INT => 'i',
            SampleFormat.COMPLEXINT or SampleFormat.COMPLEXIEEEFP => throw file.Error("this is a TIFF of complex numbers."),
            _ => 'u',
        };
    }

    public static Image Read(InputFile file)
    {
        byte[] content = file.ReadAllBytes();
        new TiffClaims(file, content).Check();
        using var source = new MemoryStream(content, writable: false);
        try
        {
            using Tiff tiff = TiffErrors.Open(source, "r");
            Image image = new TiffReader(file, tiff).Read();
            if (!tiff.LastDirectory())
                file.Notice("read only the first of its pages.");
            return image;
        }
        catch (Exception error) when (error is not DataFormatException)
        {
            string detail = TextFile.Quote(error.Message);
            throw file.Error($"the TIFF is corrupt, truncated or compressed in an unsupported way: {detail}.", error);
        }
    }

    private Image Read()
    {
        Canvas.CheckSize(file, width, height);
        var compression = (Compression)Field(TiffTag.COMPRESSION);
        long mostBytes = file.Length * (compression == Compression.NONE ? 1 : LargestExpansion);
        if ((double)width * height * storedSamples * bits / 8 > mostBytes)
            throw file.Error($"the TIFF is truncated: it holds too little data for {width} x {height} pixels.");
        bool isJpegColour = compression == Compression.JPEG && photometric == Photometric.YCBCR;
        if (isJpegColour)
            tiff.SetField(TiffTag.JPEGCOLORMODE, JpegColorMode.RGB);
        int colours = photometric switch
        {
            Photometric.MINISBLACK or Photometric.MINISWHITE or Photometric.PALETTE => 1,
            _ when photometric == Photometric.RGB || isJpegColour => 3,
            _ => throw file.Error($"this TIFF's colours are {photometric}; only grey, RGB and palettes can be read."),
        };
        if (storedSamples < colours || (kind, bits) is not ((_, 16 or 32 or 64) or ('u' or 'i', 8) or ('u', 1 or 2 or 4)))
            throw file.Error($"a TIFF with {storedSamples} samples of {bits} bits in each pixel cannot be read.");

        ExtraSample extra = storedSamples > colours && tiff.GetField(TiffTag.EXTRASAMPLES) is [_, var kinds]
            ? (ExtraSample)kinds.ToShortArray()[0] : ExtraSample.UNSPECIFIED;
        int samples = colours + (extra == ExtraSample.UNSPECIFIED || photometric == Photometric.PALETTE ? 0 : 1);
        if (storedSamples > samples)
            file.Notice($"read only the first {samples} of the {storedSamples} channels.");
        var canvas = new Canvas(
            file, width, height, photometric == Photometric.PALETTE ? 3 : samples, Field(TiffTag.ORIENTATION));
        ReadBlocks(canvas, samples);
        if (photometric == Photometric.PALETTE)
            return LookUp(canvas);
        Image image = ArrayImage.Finish(file, canvas, kind, Math.Max(bits / 8, 1));
        ToPlainColours(image, premultiplied: extra == ExtraSample.ASSOCALPHA);
        return image;
    }

    /// <summary>A strip is a tile as wide as the picture.</summary>
    private void ReadBlocks(Canvas canvas, int samples)
    {
        bool tiled = tiff.IsTiled(), byPlanes = (PlanarConfig)Field(TiffTag.PLANARCONFIG, 1) == PlanarConfig.SEPARATE;
        int blockWidth = tiled ? Field(TiffTag.TILEWIDTH) : width;
        int blockHeight = tiled ? Field(TiffTag.TILELENGTH) : (int)Math.Min((uint)Field(TiffTag.ROWSPERSTRIP, height), height);
        int stride = byPlanes ? 1 : storedSamples;
        double blockBytes = Math.Ceiling((double)blockWidth * stride * bits / 8) * blockHeight;
        if (blockWidth <= 0 || blockHeight <= 0
            || blockBytes > Math.Min(Limits.BufferedBytes, (double)LargestExpansion * file.Length))
            throw file.Error(
                $"the TIFF claims blocks of {blockWidth} x {blockHeight} pixels, which is not possible or over the limit.");

        byte[] block = new byte[(int)blockBytes];
        double[] levels = new double[blockWidth * stride];
        int rowBytes = block.Length / blockHeight;
        for (short plane = 0; plane < (byPlanes ? samples : 1); plane++)
        {
            for (int top = 0; top < height; top += blockHeight)
            {
                for (int left = 0; left < width; left += blockWidth)
                {
                    int rows = Math.Min(blockHeight, height - top);
                    int read = tiled ? tiff.ReadTile(block, 0, left, top, 0, plane)
                        : tiff.ReadEncodedStrip(tiff.ComputeStrip(top, plane), block, 0, rows * rowBytes);
                    if (read < rows * rowBytes)
                        throw file.Error($"the TIFF is truncated or corrupt at row {top + 1}.");
                    Span<double> row = levels.AsSpan(0, Math.Min(blockWidth, width - left) * stride);
                    for (int y = 0; y < rows; y++)
                        PutRow(canvas, block.AsSpan(y * rowBytes, rowBytes), row, (left, top + y),
                            byPlanes ? (plane, 1) : (0, samples));
                }
            }
        }

        void PutRow(Canvas target, ReadOnlySpan<byte> bytes, Span<double> row, (int X, int Y) at, (int First, int Count) planes)
        {
            if (bits < 8)
                Canvas.Unpack(bytes, bits, row);
            else
                NpyFile.Widen(kind, bits / 8, bytes, row);
            // Samples of under 8 bits are stretched to 8, unless they index a palette.
            double unit = bits < 8 && photometric != Photometric.PALETTE ? ((1 << bits) - 1) / 255.0 : 1;
            for (int k = 0; k < planes.Count; k++)
                target.Put(planes.First + k, at.X, at.Y, row[k..], stride, unit);
        }
    }

    private Image LookUp(Canvas canvas)
    {
        FieldValue[] map = tiff.GetField(TiffTag.COLORMAP) ?? throw file.Error("the TIFF is corrupt: it has no palette.");
        // The first plane holds the indices, so it is overwritten last. Palettes have 16 bits of which 8 are in use.
        for (int channel = 2; channel >= 0; channel--)
        {
            short[] levels = map[channel].ToShortArray();
            for (int i = 0; i < canvas.Planes[0].Length; i++)
                canvas.Planes[channel][i] = ((ushort)levels[(int)canvas.Planes[0][i]] >> 8) / 255.0;
        }
        return canvas.ToImage(8, mayBeGrey: true);
    }

    private void ToPlainColours(Image image, bool premultiplied)
    {
        foreach (double[] plane in image.Planes)
        {
            for (int i = 0; premultiplied && image.Alpha is { } alpha && i < plane.Length; i++)
                plane[i] = alpha[i] > 0 ? plane[i] / alpha[i] : 0;
            for (int i = 0; photometric == Photometric.MINISWHITE && i < plane.Length; i++)
                plane[i] = 1 - plane[i];
        }
    }

    private int Field(TiffTag tag, int fallback = 1) => tiff.GetField(tag)?[0].ToInt() ?? fallback;
}
