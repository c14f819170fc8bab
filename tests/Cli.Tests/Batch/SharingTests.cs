using static HpcDc.Cli.Tests.BatchCase;

namespace HpcDc.Cli.Tests;

public sealed class SharingTests
{
    [Fact]
    public void A_value_is_made_once_however_many_ask_at_once()
    {
        using var cache = new SharedCache(capacityBytes: 100, users: 8);
        int made = 0;
        Parallel.For(0, 64, k => cache.Rent(k % 2, Make, _ => 10, out Thing _).Dispose());
        Assert.Equal(2, made);

        Thing Make()
        {
            Interlocked.Increment(ref made);
            Thread.Sleep(20);
            return new();
        }
    }

    [Fact]
    public void What_has_been_idle_longest_goes_and_what_is_in_use_stays()
    {
        using var cache = new SharedCache(capacityBytes: 30, users: 1);
        using IDisposable lease = cache.Rent("held", () => new Thing(), _ => 10, out Thing held);
        Thing first = Use(cache, "first", 10), second = Use(cache, "second", 10);
        Assert.Same(first, Use(cache, "first", 10));
        Use(cache, "third", 10);
        Assert.Equal((false, false, true), (held.Disposed, first.Disposed, second.Disposed));

        Thing huge = Use(cache, "huge", 1000);
        Assert.Same(huge, Use(cache, "huge", 1000));
        Use(cache, "first", 10);
        Assert.Equal((false, true), (held.Disposed, huge.Disposed));
    }

    [Fact]
    public void Even_things_of_no_size_are_bounded_in_number()
    {
        using var cache = new SharedCache(capacityBytes: 30, users: 1);
        Thing[] things = [.. Enumerable.Range(0, 1000).Select(k => Use(cache, k, 0))];
        Assert.InRange(things.Count(thing => !thing.Disposed), 1, 130);
    }

    [Fact]
    public void Jobs_load_and_prepare_a_shared_matrix_once_and_map_a_large_one()
    {
        using var batch = new BatchCase();
        var random = new Random(Seed: 2);
        batch.Tool.Save("large.npy", random.GaussianMatrix(1100, 2000));
        batch.Tool.Save("b.npy", random.Gaussian(1100));
        using var cache = new SharedCache(capacityBytes: 1L << 30, users: 1);
        var host = new Host(TextWriter.Null, TextWriter.Null) { Threads = 1, Cache = cache };
        string[] args = ["recover", batch["large.npy"], batch["b.npy"], "--lambda", "9", "--max-iter", "1", "-o", batch["x.npy"]];
        var tool = new Tool();

        long loading = Allocated(() => Load(tool, args, host, batch["large.npy"]));
        long first = Allocated(() => Assert.Equal(1, tool.Run(args, host)));
        long second = Allocated(() => Assert.Equal(1, tool.Run(args, host)));
        Assert.InRange(loading, 0, 1 << 20);
        Assert.InRange(second, 0, first / 10);

        double[] shared = batch.Tool.Load("x.npy");
        tool.Run(args, host with { Cache = null });
        Assert.Equal(batch.Tool.Load("x.npy"), shared);
    }

    [Theory, InlineData("phase"), InlineData("qp", "--radius", "2")]
    public void Phase_and_qp_share_their_prepared_model(params string[] command)
    {
        using var batch = new BatchCase();
        var random = new Random(Seed: 3);
        batch.Tool.Save("square.npy", random.GaussianMatrix(900, 900));
        batch.Tool.Save("b.npy", random.Gaussian(900));
        using var cache = new SharedCache(capacityBytes: 1L << 30, users: 1);
        var host = new Host(TextWriter.Null, TextWriter.Null) { Threads = 1, Cache = cache };
        string[] args = [.. command, batch["square.npy"], batch["b.npy"], "--max-iter", "3", "-o", batch["x.npy"]];
        var tool = new Tool();

        Load(tool, args, host, batch["square.npy"]);
        long first = Allocated(() => Assert.Equal(1, tool.Run(args, host)));
        Assert.InRange(Allocated(() => Assert.Equal(1, tool.Run(args, host))), 0, first / 3);

        double[] shared = batch.Tool.Load("x.npy");
        tool.Run(args, host with { Cache = null });
        Assert.Equal(batch.Tool.Load("x.npy"), shared);
    }

    [Fact]
    public void Every_job_hears_what_reading_the_shared_matrix_said()
    {
        using var batch = new BatchCase();
        batch.Tool.Folder.Write("titled.csv", "Calibration run\n\n1,0,2\n0,1,3\n4,1,1\n");
        batch.Tool.Folder.Write("broken.csv", "1,0\n0,oops\n1,1\n");
        batch.Tool.Save("b.npy", [1, 2, 3]);
        batch.Manifest(
            from matrix in new[] { "titled", "broken" }
            from k in Enumerable.Range(0, 2)
            select Job($"{matrix}{k}", $"recover {matrix}.csv b.npy --lambda 0.1 -o x.npy"));
        batch.Run(exitCode: 3);
        Assert.All(
            ["titled0", "titled1"], id => Assert.StartsWith("titled.csv", batch.Result(id).GetProperty("notes")[0].GetString()));
        Assert.All(
            ["broken0", "broken1"],
            id => Assert.StartsWith("broken.csv, line 2", batch.Result(id).GetProperty("error").GetString()));
    }

    [Fact]
    public void The_threads_of_running_jobs_never_exceed_the_cores()
    {
        using var cores = new CoreBudget(4);
        int busy = 0;
        Parallel.For(0, 60, k =>
        {
            int threads = k % 5 + 1;
            int together = cores.Spend(threads, () =>
            {
                int seen = Interlocked.Add(ref busy, threads);
                Thread.Sleep(2);
                Interlocked.Add(ref busy, -threads);
                return seen;
            }, default);
            Assert.InRange(together, threads, Math.Max(threads, 4));
        });
    }

    [Fact]
    public void The_cores_are_no_more_than_Slurm_allots()
    {
        Outcome outcome = Shell.Run(new(Executable, ["info", "--json"]) { Environment = { ["SLURM_CPUS_PER_TASK"] = "1" } });
        Assert.Contains("\"threads\":1,", outcome.Output);
    }

    private static void Load(Tool tool, string[] args, Host host, string matrix)
    {
        var parsed = tool.Parse(args);
        using var files = new JobFiles(parsed.CommandResult.Command, parsed, host, new());
        files.ReadMatrix(matrix);
    }

    private static long Allocated(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private static Thing Use(SharedCache cache, object key, long bytes)
    {
        using (cache.Rent(key, () => new Thing(), _ => bytes, out Thing thing))
            return thing;
    }

    private sealed class Thing : IDisposable
    {
        public bool Disposed { get; private set; }

        public void Dispose() => Disposed = true;
    }
}
