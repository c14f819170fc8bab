using System.Diagnostics;
using System.Text;

namespace HpcDc.Native;

/// <summary>MKL's service calls. Only the mixed-case names take their arguments by value.</summary>
internal sealed unsafe class MklLibrary : Lapack
{
    /// <summary>An export that tells MKL from other libraries.</summary>
    public const string Signature = "MKL_Get_Version_String";

    private const int Lp64 = 0, Ilp64 = 1, Sequential = 1;

    private readonly delegate* unmanaged[Cdecl]<int, int> setLocalThreads;

    public MklLibrary(SharedLibrary library) : base(library)
    {
        var getVersion = (delegate* unmanaged[Cdecl]<byte*, int, void>)library.Required(Signature);
        setLocalThreads = (delegate* unmanaged[Cdecl]<int, int>)library.Required("MKL_Set_Num_Threads_Local");
        if (MissingCompanion(Locate(library.Path)) is string missing)
            throw new NotSupportedException($"{missing} is not beside it, and MKL would end the process on finding that out");

        // Only mkl_rt has layers to choose, and only before its first use. The sequential one needs no OpenMP runtime.
        var setThreading = (delegate* unmanaged[Cdecl]<int, int>)library.Optional("MKL_Set_Threading_Layer");
        var setInterface = (delegate* unmanaged[Cdecl]<int, int>)library.Optional("MKL_Set_Interface_Layer");
        if (setThreading != null)
            _ = setThreading(Sequential);
        if (setInterface != null && (setInterface(Lp64) & Ilp64) != 0)
            throw new NotSupportedException("this process already uses it with 64-bit integers (ILP64)");

        const int Capacity = 256;
        byte* text = stackalloc byte[Capacity];
        getVersion(text, Capacity - 1);
        Version = Encoding.ASCII.GetString(text, Capacity).Split('\0')[0].Trim();
    }

    public override string Version { get; }

    public override bool RoundsByAlignment => true;

    /// <summary>The first of the libraries that mkl_rt loads on demand which its folder lacks, if any.</summary>
    public static string? MissingCompanion(string path)
    {
        if (!Path.IsPathRooted(path) || !IsEntryLibrary(Path.GetFileName(path)))
            return null;

        string folder = Path.GetDirectoryName(File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path)!;
        string[] stems =
            OperatingSystem.IsWindows() ? ["mkl_core", "mkl_sequential"] : ["mkl_core", "mkl_sequential", "mkl_intel_lp64"];
        static bool IsStatic(string file) => Path.GetExtension(file) is ".a" or ".lib";
        string? stem = Array.Find(stems, stem => Directory.GetFiles(folder, $"*{stem}.*").All(IsStatic));
        return stem is null ? null : LibrarySearch.FileName(stem);
    }

    // Where the system's loader found a bare name.
    private static string Locate(string path)
    {
        if (Path.IsPathRooted(path))
            return path;
        using var process = Process.GetCurrentProcess();
        return process.Modules.Cast<ProcessModule>()
            .FirstOrDefault(module => IsEntryLibrary(module.ModuleName))?.FileName ?? path;
    }

    private static bool IsEntryLibrary(string name) => name.Contains("mkl_rt", StringComparison.OrdinalIgnoreCase);

    protected override int Enter() => setLocalThreads(1);

    protected override void Leave(int state) => _ = setLocalThreads(state);
}
