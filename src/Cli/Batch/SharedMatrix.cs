namespace HpcDc.Cli;

/// <summary>
/// A matrix file as the first job to need it found it. Every job hears the same notices and the same error, so that no
/// result depends on the order of the jobs, and a faulty file too is read only once.
/// </summary>
internal sealed class SharedMatrix
{
    private const long SmallestMappedBytes = 16 << 20;

    private readonly List<string> notices = [];
    private readonly Matrix? matrix;
    private readonly string error = "";

    private SharedMatrix(string path, ReadOptions options)
    {
        try
        {
            matrix = JobFiles.ReadOwnMatrix(path, options with { Notice = notices.Add });
        }
        catch (Exception exception) when (exception is DataFormatException or UsageException)
        {
            error = exception.Message;
        }
    }

    private long Bytes => (matrix?.StoredCount ?? 0) * (sizeof(double) + (matrix is SparseMatrix ? sizeof(int) : 0));

    public static IDisposable Rent(SharedCache cache, string path, ReadOptions reading, out SharedMatrix shared)
    {
        var file = FileStamp.Of(new(path));
        ReadOptions options = reading with { Notice = null, MemoryMap = file.Length >= SmallestMappedBytes };
        return cache.Rent((path, file, options), () => new SharedMatrix(path, options), loaded => loaded.Bytes, out shared);
    }

    public Matrix Open(Action<string>? tell)
    {
        foreach (string notice in notices)
            tell?.Invoke(notice);
        return matrix ?? throw new UsageException(error);
    }
}
