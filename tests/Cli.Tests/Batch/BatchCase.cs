using System.Diagnostics;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace HpcDc.Cli.Tests;

/// <summary>A scratch folder with a synthetic matrix, A.npy, and its measurements, b0.npy and so on.</summary>
internal sealed partial class BatchCase : IDisposable
{
    public const int Measurements = 8;

    public BatchCase()
    {
        var random = new Random(Seed: 6);
        DenseMatrix matrix = random.GaussianMatrix(30, 80, deviation: 0.2);
        Tool.Save("A.npy", matrix);
        for (int k = 0; k < Measurements; k++)
            Tool.Save($"b{k}.npy", matrix.Times(random.Spikes(80, 4)));
    }

    public static string Executable { get; } =
        Path.Combine(AppContext.BaseDirectory, "HpcDc.Cli" + (OperatingSystem.IsWindows() ? ".exe" : ""));

    public ToolRunner Tool { get; } = new();

    public string this[string name] => Path.GetFullPath(Tool.Folder[name]);

    /// <summary>A line of a manifest. The command line is split at spaces.</summary>
    public static string Job(string id, string commandLine) =>
        JsonSerializer.Serialize(new { id, args = commandLine.Split(' ') });

    public static string Recover(string id, int measurement = 0, string more = "-o x.npy") =>
        Job(id, $"recover A.npy b{measurement % Measurements}.npy --lambda 0.05 {more}");

    public static void WaitUntil(Func<bool> condition, string what, int pauseMilliseconds = 1)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(pauseMilliseconds))
            Assert.True(waited.Elapsed.TotalMinutes < 2, $"Gave up waiting until {what}.");
    }

    public void Manifest(params IEnumerable<string> lines) => File.WriteAllLines(this["jobs.jsonl"], lines);

    /// <summary>Jobs with one output and with two, with two models, and every seventh a failure.</summary>
    public void MixedManifest(int jobs, string more = "") => Manifest(Enumerable.Range(0, jobs).Select(k => (k % 7) switch
    {
        3 => Job($"job{k}", "recover A.npy absent.npy --lambda 0.05 -o x.npy"),
        5 => Job($"job{k}", $"rpca A.npy --max-iter 2 --low-rank parts/low.npy --sparse sparse.npy{more}"),
        _ => Recover($"job{k}", k, $"-o x.npy{(k % 2 == 0 ? " --debias" : "")}{more}"),
    }));

    /// <summary>Runs the batch in this process, and returns its report.</summary>
    public JsonElement Run(string folder = "out", int exitCode = 0, string flags = "") =>
        Tool.Json($"batch jobs.jsonl {flags}", exitCode, "-o", folder);

    /// <summary>The batch as a process of its own.</summary>
    public ProcessStartInfo Command(string folder, params string[] flags) => new(
        Executable, ["batch", "jobs.jsonl", "-o", folder, .. flags])
    {
        WorkingDirectory = Tool.Folder.Root,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
    };

    public JsonElement Result(string id, string folder = "out") =>
        JsonElement.Parse(File.ReadAllText(this[$"{folder}/{id}/result.json"]));

    public string[] Files(string folder) => [.. Directory.GetFiles(this[folder], "*", SearchOption.AllDirectories)
        .Select(file => Path.GetRelativePath(this[folder], file).Replace('\\', '/')).Order(StringComparer.Ordinal)];

    /// <summary>The same files with the same bytes, but for the seconds of each result.json and the hidden folder.</summary>
    public void AssertSameResults(string expected, string actual)
    {
        string[] names = Visible(expected);
        Assert.Contains("summary.csv", names);
        Assert.Equal(names, Visible(actual));
        Assert.All(names, name => Assert.Equal(Content(this[$"{expected}/{name}"]), Content(this[$"{actual}/{name}"])));

        string[] Visible(string folder) =>
            [.. Files(folder).Where(name => !name.StartsWith(".hpcdc/", StringComparison.Ordinal))];
    }

    /// <summary>What a reader may rely on at any moment: a result.json parses, and its outputs are there in full.</summary>
    public void AssertNothingHalfDone(string folder)
    {
        foreach (string job in Directory.GetDirectories(this[folder]).Where(job => File.Exists(Path.Combine(job, "result.json"))))
        {
            foreach (JsonProperty output in Result(Path.GetFileName(job), folder).GetProperty("outputs").EnumerateObject())
                Assert.Equal(output.Value.GetInt64(), new FileInfo(Path.Combine(job, output.Name)).Length);
        }
    }

    public void Dispose() => Tool.Dispose();

    private static string Content(string path) =>
        Path.GetFileName(path) == "result.json"
            ? Seconds().Replace(File.ReadAllText(path), "")
            : Convert.ToHexString(File.ReadAllBytes(path));

    [GeneratedRegex("\"seconds\":{[^}]*}")]
    private static partial Regex Seconds();
}
