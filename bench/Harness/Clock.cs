using System.Diagnostics;

namespace HpcDc.Bench;

internal static class Clock
{
    public static double Once(Action run)
    {
        long startedAt = Stopwatch.GetTimestamp();
        run();
        return Stopwatch.GetElapsedTime(startedAt).TotalSeconds;
    }

    /// <summary>
    /// The fastest of the runs that fit in a second, and of at least two. The peers' scripts time themselves the same way.
    /// </summary>
    public static (double Seconds, T Result) Fastest<T>(Func<T> run)
    {
        var total = Stopwatch.StartNew();
        double fastest = double.PositiveInfinity;
        for (int runs = 1; ; runs++)
        {
            long startedAt = Stopwatch.GetTimestamp();
            T result = run();
            fastest = Math.Min(fastest, Stopwatch.GetElapsedTime(startedAt).TotalSeconds);
            if (runs >= 2 && total.Elapsed.TotalSeconds >= 1)
                return (fastest, result);
        }
    }
}
