namespace HpcDc.Testing;

public static class Allocations
{
    /// <summary>Fails unless <paramref name="action"/>, once warm, allocates nothing on any thread of the process.</summary>
    public static void AssertNone(Action action)
    {
        action();

        // The test runner's own threads allocate now and then. An action that allocates does so in every attempt.
        long least = long.MaxValue;
        for (int attempt = 0; attempt < 20 && least > 0; attempt++)
        {
            long everywhere = GC.GetTotalAllocatedBytes(precise: true), here = GC.GetAllocatedBytesForCurrentThread();
            action();
            here = GC.GetAllocatedBytesForCurrentThread() - here;
            everywhere = GC.GetTotalAllocatedBytes(precise: true) - everywhere;
            least = Math.Min(least, Math.Max(here, everywhere));
        }
        Assert.True(least == 0, $"Every call allocated at least {least} bytes.");
    }
}
