using System.Diagnostics;

namespace HpcDc.Cli;

/// <summary>Locks between processes. The system frees one when its holder dies, so none is ever stale.</summary>
internal static class FileLock
{
    public const string Extension = ".lock";

    // EWOULDBLOCK on Linux and on macOS, and Windows' sharing violation.
    private static readonly int Busy =
        OperatingSystem.IsWindows() ? unchecked((int)0x80070020) : OperatingSystem.IsLinux() ? 11 : 35;
    private static readonly TimeSpan Patience = TimeSpan.FromHours(1), Pause = TimeSpan.FromMilliseconds(5);

    /// <summary>The lock, or null if another holds it.</summary>
    public static IDisposable? TryTake(string path)
    {
        try
        {
            return File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, FileOptions.DeleteOnClose);
        }
        catch (IOException exception) when (exception.HResult == Busy)
        {
            return null;
        }
    }

    public static IDisposable Take(string path, CancellationToken interruption)
    {
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < Patience; Thread.Sleep(Pause))
        {
            if (TryTake(path) is IDisposable held)
                return held;
            interruption.ThrowIfCancellationRequested();
        }
        throw new IOException($"Another run has held {path} for {Patience.TotalMinutes} minutes. Is it suspended?");
    }
}
