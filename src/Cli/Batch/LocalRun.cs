using System.Runtime.ExceptionServices;

namespace HpcDc.Cli;

/// <summary>Runs the jobs of one shard in this process, a job to a core.</summary>
internal sealed class LocalRun(Manifest manifest, BatchFolder batch, Shard shard, Host host)
{
    private const int FailuresShown = 10;

    private readonly Lock taking = new(), telling = new();
    private readonly List<string> failures = [];
    private ExceptionDispatchInfo? fault;

    public Tally Tally { get; } = new();

    public long Share => shard.ShareOf(manifest.Count);

    /// <summary>Returns whether it wrote the summary, which a shard leaves to the last of its fellows.</summary>
    public bool Run(long cacheBytes)
    {
        using var staging = new StagingArea(batch, host.Interruption);
        ShardMarks? marks = shard.IsPart ? new(batch, manifest, shard.Count) : null;
        marks?.Clear(shard.Index);

        // An earlier summary would soon be untrue.
        File.Delete(batch.SummaryPath);
        RunJobs(staging, cacheBytes);
        marks?.Set(shard.Index);
        if (marks?.Missing().Any() == true)
            return false;
        Summary.Write(manifest, batch, staging, host.Interruption);
        return true;
    }

    private void RunJobs(StagingArea staging, long cacheBytes)
    {
        int workers = (int)Math.Min(host.Threads, Share);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(host.Interruption);
        using var cache = new SharedCache(cacheBytes, workers);
        using var fingerprints = new Fingerprints(stop.Token);
        using var cores = new CoreBudget(host.Threads);
        using IEnumerator<ManifestEntry> queue = manifest.Entries(shard).GetEnumerator();

        // A job's bits depend on its threads, so their number must not follow the machine or the length of the manifest.
        Host HostOf(int worker) => new(TextWriter.Null, TextWriter.Null)
        {
            Threads = 1,
            InputFolder = manifest.Folder,
            OutputFolder = Path.Combine(staging.Root, $"{worker}", "job"),
            OutputFolderIsPrivate = true,
            Cache = cache,
            Interruption = stop.Token,
        };
        Task all = Task.WhenAll(Enumerable.Range(0, workers).Select(worker => Task.Factory.StartNew(
            () => Work(new(batch, HostOf(worker), fingerprints, cores), queue, stop),
            CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
        try
        {
            if (host.IsTerminal)
                ProgressBar.Show(host.Error, Tally, Share, all);
        }
        finally
        {
            all.Wait();
        }

        failures.ForEach(host.Note);
        if (Tally.Failed > FailuresShown)
            host.Note($"{Tally.Failed - FailuresShown} more jobs failed. Each has its error in its {JobResult.FileName}.");
        host.Interruption.ThrowIfCancellationRequested();
        fault?.Throw();
    }

    private void Work(BatchWorker worker, IEnumerator<ManifestEntry> queue, CancellationTokenSource stop)
    {
        try
        {
            while (!stop.IsCancellationRequested && Take(queue) is ManifestEntry entry)
            {
                (JobResult result, bool skipped) = Run(worker, entry);
                if (Tally.Add(result.ExitCode, skipped) <= FailuresShown && !result.HasAnswer)
                    Tell($"Job '{entry.Id}' (line {entry.Line}) failed: {result.Error}");
            }
        }
        catch (Exception exception)
        {
            // The first fault is the cause, and the rest follow from the stop.
            Interlocked.CompareExchange(ref fault, ExceptionDispatchInfo.Capture(exception), null);
            stop.Cancel();
        }
    }

    private static (JobResult, bool) Run(BatchWorker worker, ManifestEntry entry)
    {
        try
        {
            return worker.Run(entry);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"The batch stopped, because the result of '{entry.Id}' could not be stored: {exception.Message.TrimEnd('.')}. " +
                "Finished jobs are kept, and the same command goes on from there.", exception);
        }
    }

    private ManifestEntry? Take(IEnumerator<ManifestEntry> queue)
    {
        lock (taking)
            return queue.MoveNext() ? queue.Current : null;
    }

    // A line written under the progress bar would tear it, so on a terminal failures wait for the end.
    private void Tell(string failure)
    {
        lock (telling)
        {
            if (host.IsTerminal)
                failures.Add(failure);
            else
                host.Note(failure);
        }
    }
}
