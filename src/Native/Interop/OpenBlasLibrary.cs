using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;

namespace HpcDc.Native;

/// <summary>OpenBLAS's service calls. Its thread count belongs to the process, so it is set to one and left there.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore holds no handle, and lives as long as the process.")]
internal sealed unsafe class OpenBlasLibrary : Lapack
{
    // OpenBLAS has a fixed table of work buffers, at least 50 of them, and aborts when callers outnumber it.
    private const int MaxCallers = 32;

    private readonly delegate* unmanaged[Cdecl]<int> getThreads;
    private readonly delegate* unmanaged[Cdecl]<int, void> setThreads;
    private readonly SemaphoreSlim callers;

    public OpenBlasLibrary(SharedLibrary library) : base(library)
    {
        Version = Marshal.PtrToStringUTF8(((delegate* unmanaged[Cdecl]<nint>)library.Required("openblas_get_config"))())!.Trim();
        if (Version.Contains("USE64BITINT", StringComparison.Ordinal))
            throw new NotSupportedException("it was built with 64-bit integers (ILP64)");
        getThreads = (delegate* unmanaged[Cdecl]<int>)library.Required("openblas_get_num_threads");
        setThreads = (delegate* unmanaged[Cdecl]<int, void>)library.Required("openblas_set_num_threads");

        // A build without threads may also be without locks.
        bool threaded = ((delegate* unmanaged[Cdecl]<int>)library.Required("openblas_get_parallel"))() != 0;
        callers = new(threaded ? MaxCallers : 1);
    }

    public override string Version { get; }

    protected override int Enter()
    {
        callers.Wait();
        if (getThreads() != 1)
            setThreads(1);
        return 0;
    }

    protected override void Leave(int state) => callers.Release();
}
