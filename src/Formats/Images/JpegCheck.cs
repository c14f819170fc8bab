using BitMiracle.LibJpeg.Classic;

namespace HpcDc.Formats;

/// <summary>
/// Finds damage in a JPEG's coded data. Decoders only warn of it and paint over the gap, and Skia drops the warning.
/// </summary>
internal sealed class JpegCheck(InputFile file) : jpeg_error_mgr
{
    public static void Run(InputFile file, byte[] content)
    {
        try
        {
            var decoder = new jpeg_decompress_struct(new JpegCheck(file));
            decoder.jpeg_stdio_src(new MemoryStream(content));
            decoder.jpeg_read_header(require_image: true);
            decoder.jpeg_read_coefficients();
        }
        catch (Exception error) when (error is not DataFormatException)
        {
            throw file.Error($"the JPEG is corrupt or of an unsupported kind: {TextFile.Quote(error.Message)}.", error);
        }
    }

    public override void emit_message(int msg_level)
    {
        // Negative levels are warnings. Some cameras leave a few spare bytes before a marker, which harms nothing.
        const int MostSpareBytes = 16;
        if (msg_level >= 0)
            return;
        string message = format_message();
        string[] words = message.Split(' ');
        bool isHarmless = words is [.., var count, "extraneous", _, _, _, _] && int.TryParse(count, out int spare)
            && spare <= MostSpareBytes;
        if (words is ["Corrupt" or "Premature", ..] && !isHarmless)
            throw file.Error($"the JPEG is corrupt or truncated: {TextFile.Quote(message)}.");
    }
}
