namespace HpcDc.Testing;

/// <summary>Places in and beside the checkout.</summary>
public static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>
    /// The folder with the reference implementations and real data: HPCDC_SHARED, or "shared" beside the checkout.
    /// </summary>
    public static string Shared { get; } =
        Path.GetFullPath(Environment.GetEnvironmentVariable("HPCDC_SHARED") ?? Path.Combine(Root, "..", "shared"));

    private static string FindRoot()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, "HpcDc.sln")))
                return folder.FullName;
        }
        throw new DirectoryNotFoundException($"No HpcDc.sln above {AppContext.BaseDirectory}.");
    }
}
