using System.Diagnostics;

namespace HpcDc.Testing;

public sealed record Outcome(int ExitCode, string Output, string Error);

/// <summary>Runs another program to its end.</summary>
public static class Shell
{
    public static Outcome Run(ProcessStartInfo start, int timeoutSeconds = 600)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(TimeSpan.FromSeconds(timeoutSeconds)))
        {
            process.Kill(entireProcessTree: true);
            throw new TimeoutException($"{start.FileName} ran for more than {timeoutSeconds} s.");
        }
        return new(process.ExitCode, output.Result, error.Result);
    }
}
