namespace HpcDc.Testing;

/// <summary>What a test needs beyond the SDK. Without it the test is skipped, except in CI, where it fails.</summary>
public static class Needs
{
    public static void That(bool available, string reason)
    {
        if (!available && Environment.GetEnvironmentVariable("HPCDC_REQUIRE_ALL") == "1")
            Assert.Fail($"CI must run this test, but: {reason}");
        Assert.SkipUnless(available, reason);
    }

    /// <summary>The full path of a file or folder in the shared material, such as "data/load.csv".</summary>
    public static string Shared(string relativePath)
    {
        string path = Path.Combine(Repository.Shared, relativePath);
        That(Path.Exists(path), $"{path} is not there; set HPCDC_SHARED to the folder of reference code and data.");
        return path;
    }
}
