using System.Diagnostics;
using System.Text.Json;
using static HpcDc.Cli.Tests.BatchCase;

namespace HpcDc.Cli.Tests;

/// <summary>The tool as a process of its own, stopped in every way.</summary>
public sealed class InterruptionTests : IDisposable
{
    private readonly BatchCase batch = new();

    [Fact]
    public void After_twenty_kills_the_results_are_those_of_an_undisturbed_run()
    {
        const int Jobs = 700, Kills = 20, Stride = 20;
        var random = new Random(Seed: 20);

        // Half of the kills fall among new jobs, and half among jobs that are being redone.
        foreach (string change in new[] { "", " --tol 1e-7" })
        {
            batch.MixedManifest(Jobs, change);
            DateTime changedAt = File.GetLastWriteTimeUtc(batch["jobs.jsonl"]);
            bool Done(int job) => File.GetLastWriteTimeUtc(batch[$"killed/job{job}/result.json"]) > changedAt;
            for (int kill = 0; kill < Kills / 2; kill++)
            {
                int target = Enumerable.Range(0, Jobs).First(job => !Done(job)) + random.Next(Stride);
                using Process process = Process.Start(batch.Command("killed", "--threads", "2"))!;
                WaitUntil(() => Done(target), $"job {target} is done");
                Thread.SpinWait(random.Next(20_000));
                process.Kill();
                process.WaitForExit();
                Assert.False(File.Exists(batch["killed/summary.csv"]), "The run ended before it was killed.");
                batch.AssertNothingHalfDone("killed");
            }
            Assert.InRange(batch.Run("killed", exitCode: 3).GetProperty("skipped").GetInt32(), 1, Jobs);
            batch.Run($"plain{change.Length}", exitCode: 3);
            batch.AssertSameResults($"plain{change.Length}", "killed");
            Assert.Empty(Directory.GetFileSystemEntries(batch["killed/.hpcdc"]));
        }
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public void A_signal_stops_the_running_job_and_keeps_the_finished_one(string signal)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The test sends signals and reads /proc.");
        batch.Manifest(
            Recover("quick"), Recover("endless", 1, "-o x.npy --solver pdcae --tol 0 --max-iter 2000000000 --time-limit 100"));

        // A shell's background jobs, as tests may be, inherit SIGINT as ignored.
        ProcessStartInfo start = batch.Command("out", "--threads", "1", "--json");
        start.ArgumentList.Insert(0, start.FileName);
        start.ArgumentList.Insert(0, "--default-signal=INT");
        start.FileName = "env";
        using Process process = Process.Start(start)!;
        WaitUntil(() => File.Exists(batch["out/quick/result.json"]), "the first job is done");
        string loaded = File.ReadAllText($"/proc/{process.Id}/maps");
        Shell.Run(new("sh", ["-c", $"kill -{signal} {process.Id}"]));
        process.WaitForExit();

        Assert.Equal(130, process.ExitCode);
        Assert.Contains("Interrupted after 1 of 2 jobs", process.StandardError.ReadToEnd());
        Assert.Equal(1, JsonElement.Parse(process.StandardOutput.ReadToEnd()).GetProperty("remaining").GetInt32());
        Assert.Equal(["quick/result.json", "quick/x.npy"], batch.Files("out"));
        Assert.Contains("System.CommandLine", loaded);
        Assert.DoesNotContain("Spectre", loaded);
    }

    [Fact]
    public void A_full_disk_stops_the_batch_and_it_resumes_once_there_is_room()
    {
        Directory.CreateDirectory(batch["small"]);
        Needs.That(
            OperatingSystem.IsLinux() && WithSmallDisk("true").ExitCode == 0, "A small disk needs the right to mount one.");
        batch.MixedManifest(40);
        Outcome outcome = WithSmallDisk("""
            "$0" batch jobs.jsonl -o small --threads 2
            code=$?
            cp -a small out && exit $code
            """);
        Assert.Equal(3, outcome.ExitCode);
        Assert.Contains("could not be stored: No space left", outcome.Error);
        Assert.False(File.Exists(batch["out/summary.csv"]));
        batch.AssertNothingHalfDone("out");

        Assert.InRange(batch.Run(exitCode: 3).GetProperty("skipped").GetInt32(), 1, 30);
        batch.Run("plain", exitCode: 3);
        batch.AssertSameResults("plain", "out");
    }

    public void Dispose() => batch.Dispose();

    // The mount is private to the script, and ends with it.
    private Outcome WithSmallDisk(string script) => Shell.Run(
        new("unshare", ["--mount", "sh", "-c", $"mount -t tmpfs -o size=160k none small || exit 99\n{script}", Executable])
        {
            WorkingDirectory = batch.Tool.Folder.Root,
        });
}
