using System.Diagnostics;

namespace HpcDc.Cli.Tests;

/// <summary>A two-node Slurm cluster on loopback, started for the first test that needs it.</summary>
public sealed class SlurmCluster : IDisposable
{
    private readonly ScratchFolder folder = new();
    private string? script;

    /// <summary>Runs a program as a client of this cluster and of no other.</summary>
    public Outcome Run(ProcessStartInfo start) => Shell.Run(Aim(start), timeoutSeconds: 180);

    public ProcessStartInfo Aim(ProcessStartInfo start)
    {
        EnsureStarted();
        start.Environment["SLURM_CONF"] = folder["slurm.conf"];
        return start;
    }

    /// <summary>Runs one of Slurm's own commands, which must succeed, and returns what it printed.</summary>
    public string Command(string program, params string[] arguments)
    {
        Outcome outcome = Run(new(program, arguments));
        Assert.True(outcome.ExitCode == 0, $"{program}: {outcome.Error}");
        return outcome.Output.Trim();
    }

    public void Dispose()
    {
        if (script is not null)
        {
            Run(new("scancel", ["--partition=main"]));
            SpinWait.SpinUntil(() => Run(new("squeue", ["--noheader"])).Output.Length == 0, TimeSpan.FromSeconds(40));
            Shell.Run(new("bash", [script, "stop", folder.Root]));

            // The daemons write their state as they end.
            SpinWait.SpinUntil(() => Directory.GetFiles(folder.Root, "*.pid").Length == 0, TimeSpan.FromSeconds(10));
        }
        folder.Dispose();
    }

    private static bool IsInstalled(string program) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Any(place => File.Exists(Path.Combine(place, program)));

    private void EnsureStarted()
    {
        if (script is not null)
            return;
        Needs.That(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "The local Slurm cluster needs root on Linux.");
        Needs.That(new[] { "sbatch", "slurmctld", "slurmd", "munged" }.All(IsInstalled), "Slurm and munge are not installed.");
        script = Needs.Shared("slurm-local");
        Outcome started = Shell.Run(new("bash", [script, "start", folder.Root]));
        Assert.True(started.ExitCode == 0, started.Error);
    }
}
