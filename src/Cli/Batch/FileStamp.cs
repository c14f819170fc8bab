namespace HpcDc.Cli;

/// <summary>Tells a file from a later version of itself within one run.</summary>
internal readonly record struct FileStamp(string Path, long Length, DateTime Written)
{
    public static FileStamp Of(FileInfo file)
    {
        FileInfo content =
            file.Exists && file.Attributes.HasFlag(FileAttributes.ReparsePoint) ? new(StagedFiles.RealPath(file.FullName)) : file;
        return content.Exists ? new(file.FullName, content.Length, content.LastWriteTimeUtc) : new(file.FullName, 0, default);
    }
}
