namespace HpcDc.Cli;

/// <summary>
/// The private folder in which one run writes whatever is not finished. A later run removes it if this one is killed.
/// </summary>
internal sealed class StagingArea : IDisposable
{
    private const string Prefix = "run-";

    private static readonly string LocalPrefix = $"{Prefix}{Environment.MachineName}@";

    private readonly string state;
    private readonly IDisposable alive;

    public StagingArea(BatchFolder batch, CancellationToken interruption)
    {
        state = Directory.CreateDirectory(batch.State).FullName;
        RemoveAbandoned();
        Root = Path.Combine(state, $"{LocalPrefix}{Random.Shared.NextInt64():x}");
        alive = FileLock.Take(Root + FileLock.Extension, interruption);
        Directory.CreateDirectory(Root);
    }

    public string Root { get; }

    public static void Delete(string folder)
    {
        if (Directory.Exists(folder))
            Directory.Delete(folder, recursive: true);
    }

    public void Dispose()
    {
        using (alive)
            Delete(Root);
    }

    private void RemoveAbandoned()
    {
        foreach (FileInfo file in new DirectoryInfo(state).GetFiles($"*{FileLock.Extension}"))
        {
            // Some cluster file systems keep locks within a node, so another node's run counts as alive while it is recent.
            bool isRun = file.Name.StartsWith(Prefix, StringComparison.Ordinal);
            string folder = Path.ChangeExtension(file.FullName, null);
            if (isRun && !file.Name.StartsWith(LocalPrefix, StringComparison.Ordinal)
                && Directory.GetLastWriteTimeUtc(folder) > DateTime.UtcNow.AddDays(-1))
            {
                continue;
            }
            try
            {
                using IDisposable? unheld = FileLock.TryTake(file.FullName);
                if (unheld is not null && isRun)
                    Delete(folder);
            }
            catch (UnauthorizedAccessException)
            {
                // It is another user's to remove.
            }
        }
    }
}
