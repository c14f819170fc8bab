using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace HpcDc.Spans;

/// <summary>One thread of a <see cref="WorkerTeam"/>. It spins between the steps of a solve and sleeps between solves.</summary>
internal sealed unsafe class Worker : IDisposable
{
    private static readonly long SpinTicks = Stopwatch.Frequency / 2000;

    private readonly AutoResetEvent wake = new(false);
    private readonly int part;
    private delegate*<void*, int, int, void> run;
    private void* job;
    private int parts;
    private int hasJob;
    private int asleep;
    private int stopping;
    private ExceptionDispatchInfo? failure;

    public Worker(int part)
    {
        this.part = part;
        new Thread(Serve) { IsBackground = true, Name = "HpcDc worker" }.UnsafeStart();
    }

    public void Begin(delegate*<void*, int, int, void> run, void* job, int parts)
    {
        this.run = run;
        this.job = job;
        this.parts = parts;
        failure = null;
        Interlocked.Exchange(ref hasJob, 1);
        WakeIfAsleep();
    }

    /// <summary>Waits for the part, and returns what it threw.</summary>
    public ExceptionDispatchInfo? Finish()
    {
        SpinWait spinner = default;
        while (Volatile.Read(ref hasJob) != 0)
            spinner.SpinOnce(sleep1Threshold: -1);
        return failure;
    }

    public void Dispose()
    {
        Interlocked.Exchange(ref stopping, 1);
        WakeIfAsleep();
    }

    private void WakeIfAsleep()
    {
        if (Interlocked.Exchange(ref asleep, 0) != 0)
            wake.Set();
    }

    private void Serve()
    {
        while (AwaitJob())
        {
            try
            {
                run(job, part, parts);
            }
            catch (Exception exception)
            {
                failure = ExceptionDispatchInfo.Capture(exception);
            }
            Volatile.Write(ref hasJob, 0);
        }
    }

    private bool AwaitJob()
    {
        long sleepAt = Stopwatch.GetTimestamp() + SpinTicks;
        SpinWait spinner = default;
        while (Volatile.Read(ref hasJob) == 0)
        {
            if (Volatile.Read(ref stopping) != 0)
                return false;
            if (Stopwatch.GetTimestamp() < sleepAt)
            {
                spinner.SpinOnce(sleep1Threshold: -1);
                continue;
            }

            // Announce first and look again, or a job handed over in between would never be seen.
            Interlocked.Exchange(ref asleep, 1);
            if (Volatile.Read(ref hasJob) == 0 && Volatile.Read(ref stopping) == 0)
                wake.WaitOne();
        }
        return true;
    }
}
