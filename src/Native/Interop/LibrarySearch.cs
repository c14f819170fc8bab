using System.Runtime.InteropServices;

namespace HpcDc.Native;

/// <summary>The places and file names under which users have MKL and OpenBLAS. The reference BLAS is never among them.</summary>
internal static class LibrarySearch
{
    /// <summary>
    /// The files that exist in the usual folders, best first, then bare names for the system's loader to resolve.
    /// </summary>
    public static List<string> Candidates(
        BackendKind kind, string application, Func<string, string?> variables, List<string> probes)
    {
        List<string> candidates = [];
        string[] names = FileNames(kind);
        foreach (string folder in Folders(kind, application, variables))
        {
            List<string> files = FilesIn(folder, names);
            if (files.Count == 0)
                probes.Add($"{folder}: no {names[^1]}, with or without a version");
            candidates.AddRange(files);
        }
        candidates.AddRange(names);
        return candidates;
    }

    /// <summary>The candidates for a path that the user gave: that file, or the libraries in that folder.</summary>
    public static List<string> At(string path, BackendKind kind)
    {
        if (!Directory.Exists(path))
            return [path];
        string[] names =
            kind == BackendKind.Auto ? [.. FileNames(BackendKind.Mkl), .. FileNames(BackendKind.OpenBlas)] : FileNames(kind);
        List<string> files = FilesIn(path, names);
        return files.Count > 0 ? files : [.. names.Select(name => Path.Combine(path, name))];
    }

    /// <summary>The file name of a library on this system, with the version where this system puts it.</summary>
    public static string FileName(string stem, string? version = null)
    {
        string suffix = version is null ? "" : "." + version;
        return OperatingSystem.IsWindows() ? $"{stem}{suffix}.dll"
            : OperatingSystem.IsMacOS() ? $"lib{stem}{suffix}.dylib"
            : $"lib{stem}.so{suffix}";
    }

    private static string[] FileNames(BackendKind kind) => kind == BackendKind.Mkl
        ? [FileName("mkl_rt", "3"), FileName("mkl_rt", "2"), FileName("mkl_rt", "1"), FileName("mkl_rt")]
        : [OperatingSystem.IsWindows() ? "libopenblas.dll" : FileName("openblas", "0"), FileName("openblas")];

    private static List<string> FilesIn(string folder, string[] names)
    {
        List<string> files = [];
        foreach (string name in names)
        {
            string file = Path.GetFullPath(Path.Combine(folder, name));
            if (File.Exists(file))
                files.Add(file);
        }
        return files;
    }

    private static List<string> Folders(BackendKind kind, string application, Func<string, string?> variables)
    {
        bool windows = OperatingSystem.IsWindows();
        string system = windows ? "win" : OperatingSystem.IsMacOS() ? "osx" : "linux";
        string processor = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? "arm64" : "x64";
        List<string> folders = [application, Path.Combine(application, "runtimes", $"{system}-{processor}", "native")];
        if (kind == BackendKind.Mkl && variables("MKLROOT") is { Length: > 0 } root)
        {
            folders.Add(Path.Combine(root, windows ? "bin" : "lib"));
            folders.Add(Path.Combine(root, windows ? "redist" : "lib", "intel64"));
        }
        if (variables("CONDA_PREFIX") is { Length: > 0 } conda)
            folders.Add(windows ? Path.Combine(conda, "Library", "bin") : Path.Combine(conda, "lib"));
        if (kind == BackendKind.OpenBlas && OperatingSystem.IsMacOS())
            folders.AddRange(["/opt/homebrew/opt/openblas/lib", "/usr/local/opt/openblas/lib"]);
        return folders;
    }
}
