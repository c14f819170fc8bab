namespace HpcDc.Cli;

/// <summary>The folder of one job. Whenever it has a result.json, it has every output that the result lists, and whole.</summary>
internal sealed class JobFolder(BatchFolder batch, string id)
{
    // The result that is being replaced. It outlives a kill, so that the next run still knows which files to clear away.
    private const string OutgoingName = ".outgoing.json";

    private readonly string root = Path.Combine(batch.Root, id);

    public JobResult? Result => JobResult.Read(Path.Combine(root, JobResult.FileName));

    /// <summary>Why the job cannot have its folder, if it cannot.</summary>
    public string? Obstacle => new FileInfo(root) switch
    {
        { LinkTarget: not null } => $"{root} is a link, so the outputs of '{id}' would leave their folder.",
        { Exists: true } => $"{root} is a file, but the job '{id}' needs that name for its folder.",
        _ => null,
    };

    private string SetAside => Path.Combine(batch.State, "previous", id);

    /// <summary>Whether a relative path, by its spelling, names something inside the folder that it starts from.</summary>
    public static bool StaysInside(string name) =>
        !Path.IsPathRooted(name) && !name.Contains('\0') && Parts(name) is { Length: > 0 } parts && !parts.Contains("..");

    /// <summary>The stored result, if it answers the job with that fingerprint and its files are all there.</summary>
    public JobResult? Finished(string? fingerprint) =>
        Result is { HasAnswer: true } result && result["fingerprint"] == fingerprint
        && result.Outputs.All(output => FileStamp.Of(new(Path.Combine(root, output.Name))) is var file
            && file.Written != default && file.Length == output.Bytes) ? result : null;

    /// <summary>Refuses outputs that would leave the folder, or replace the result or an input.</summary>
    public void CheckOutputs(IReadOnlyList<string> outputs, IReadOnlyList<string> inputs)
    {
        bool exists = Directory.Exists(root);
        foreach (string output in outputs)
        {
            if (!StaysInside(output) || (exists && !ReallyInside(output)))
                throw new UsageException($"The output '{output}' would leave the job's folder. Give a plain relative name.");
            if (Parts(output)[0].ToLowerInvariant() is JobResult.FileName or OutgoingName)
                throw new UsageException($"The output '{output}' would replace the job's own result. Choose another name.");
        }
        if (!exists)
            return;
        using var destinations = new StagedFiles(inputs);
        try
        {
            destinations.CheckDestinations(outputs.Select(output => Path.Combine(root, output)));
        }
        catch (UsageException refusal)
        {
            // The job's first run named the output as the manifest does, and a later one must say the same.
            throw new UsageException(refusal.Message.Replace(root + Path.DirectorySeparatorChar, "", StringComparison.Ordinal));
        }
    }

    /// <summary>Makes the contents of <paramref name="staged"/> the job's own, and returns the result that then stands.</summary>
    public JobResult Publish(string staged, JobResult result, IReadOnlyList<string> inputs, CancellationToken interruption)
    {
        if (TryRename(staged))
            return result;
        if (Obstacle is string obstacle)
            throw new IOException(obstacle);
        using (batch.Lock(id, interruption))
        {
            if (Finished(result["fingerprint"]) is JobResult ofAnotherRun)
                return ofAnotherRun;
            Retire(keep: !result.HasAnswer, inputs);
            foreach (string name in result.Outputs.Select(output => output.Name).Append(JobResult.FileName))
                Move(Path.Combine(staged, name), Path.Combine(root, name));
            if (result.HasAnswer && Directory.Exists(SetAside))
                Directory.Delete(SetAside, recursive: true);
            return result;
        }
    }

    private static string[] Parts(string name) => [.. name.Split('/', '\\').Where(part => part is not ("" or "."))];

    private static void Move(string from, string to)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(to)!);
        File.Move(from, to, overwrite: true);
    }

    private bool ReallyInside(string name) =>
        StagedFiles.RealPath(Path.Combine(root, name)).StartsWith(root + Path.DirectorySeparatorChar, StringComparison.Ordinal);

    // A new job appears in one atomic step, which needs no lock.
    private bool TryRename(string staged)
    {
        try
        {
            if (Path.Exists(root))
                return false;
            Directory.Move(staged, root);
            return true;
        }
        catch (IOException) when (Path.Exists(root))
        {
            return false;
        }
    }

    /// <summary>
    /// Clears away the earlier result and the files that it lists, and nothing else. They must not pass for the answer to
    /// the new job, but if that failed they are kept aside: its input may be missing only for now.
    /// </summary>
    private void Retire(bool keep, IReadOnlyList<string> inputs)
    {
        string current = Path.Combine(root, JobResult.FileName), outgoing = Path.Combine(root, OutgoingName);
        if (File.Exists(current))
            File.Move(current, outgoing, overwrite: true);
        if (JobResult.Read(outgoing) is { HasAnswer: true } earlier)
        {
            HashSet<string> needed = [.. inputs.Select(input => StagedFiles.RealPath(input))];
            foreach ((string name, _) in earlier.Outputs)
            {
                string file = Path.GetFullPath(name, root);
                bool isInput = needed.Contains(file) || needed.Contains(Path.GetDirectoryName(file)!);
                if (File.Exists(file) && ReallyInside(name) && !isInput)
                    Remove(file, keep ? Path.Combine(SetAside, name) : null);
            }
            Remove(outgoing, keep ? Path.Combine(SetAside, JobResult.FileName) : null);
        }
        File.Delete(outgoing);
    }

    private void Remove(string file, string? keepAs)
    {
        if (keepAs is null)
            File.Delete(file);
        else
            Move(file, keepAs);
        for (string folder = Path.GetDirectoryName(file)!; folder != root && !Directory.EnumerateFileSystemEntries(folder).Any();)
        {
            Directory.Delete(folder);
            folder = Path.GetDirectoryName(folder)!;
        }
    }
}
