using System.CommandLine;
using System.Globalization;

namespace HpcDc.Cli;

/// <summary>The flag --psf, whose value is a file or the name of a blur with its sizes.</summary>
internal sealed class PsfFlag
{
    private const string Forms = "disk:RADIUS, gaussian:DEVIATION or motion:LENGTH[:DEGREES]";

    // A name must not be looked for as a file, so only a value that is no name is passed on to the hidden input flag.
    public PsfFlag() => File = new("--psf-file", "The file of --psf.")
    {
        Hidden = true,
        DefaultValueFactory = result =>
            result.GetResult(Text)?.Tokens is [var token] && !IsNamed(token.Value) ? token.Value : null!,
    };

    public Option<string> Text { get; } = Flags.Text(
        "--psf", "FILE|NAME", $"The blur to undo: an image or matrix file, or {Forms}.");

    public InputOption File { get; }

    /// <summary>Null if the flag is absent.</summary>
    public PointSpread? Read(Job job) =>
        job.Files.Input(File) is string path ? Load(job, path) : job.Get(Text) is string name ? Parse(name) : null;

    // A misspelt name, such as gauss:2, is told apart from a file by the number after its colon.
    private static bool IsNamed(string text) => text.ToLowerInvariant().Split(':') switch
    {
        ["disk" or "gaussian" or "motion", ..] => true,
        [_, string size, ..] => !double.IsNaN(Number(size)),
        _ => false,
    };

    private static double Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;

    private static PointSpread Parse(string text)
    {
        string[] parts = text.ToLowerInvariant().Split(':', ',');
        double[] sizes = Array.ConvertAll(parts[1..], Number);
        return (parts[0], sizes) switch
        {
            ("disk", [> 0 and double radius]) => PointSpread.Disk(radius),
            ("gaussian", [> 0 and double deviation]) => PointSpread.Gaussian(deviation),
            ("motion", [> 0 and double length]) => PointSpread.Motion(length),
            ("motion", [> 0 and double length, not double.NaN and double degrees]) => PointSpread.Motion(length, degrees),
            _ => throw new UsageException($"--psf {text}: a blur by name is {Forms}, with sizes above zero in pixels."),
        };
    }

    /// <summary>A picture in colour counts by the sum of its channels.</summary>
    private static PointSpread Load(Job job, string path)
    {
        Picture picture = Picture.Read(job, path).RequireComplete(path);
        for (int channel = 1; channel < picture.Shape.Channels; channel++)
            Vectors.AddScaled(1, picture.Channel(channel), picture.Channel(0));
        try
        {
            return new(picture.Channel(0), picture.Shape.Height, picture.Shape.Width);
        }
        catch (ArgumentException error)
        {
            throw new UsageException($"{path}: {Failure.Of(error).Message}");
        }
    }
}
