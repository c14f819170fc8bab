using System.Reflection;
using HpcDc.Native;

namespace HpcDc.Testing;

/// <summary>
/// The three providers, for tests that run on each. MKL is the real one, from the package that Mkl.props names.
/// </summary>
public static class Backends
{
    public static string? MklPath { get; } = typeof(Backends).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .Where(attribute => attribute.Key == "MklLibrary").Select(attribute => attribute.Value).FirstOrDefault(File.Exists);

    /// <summary>The provider; the test is skipped if this machine lacks it.</summary>
    public static Backend Get(BackendKind kind)
    {
        Needs.That(kind != BackendKind.Mkl || MklPath is not null, "The package that holds MKL is restored on linux-x64 only.");
        try
        {
            return Backend.Load(kind, kind == BackendKind.Mkl ? MklPath : null);
        }
        catch (BackendUnavailableException error) when (kind == BackendKind.OpenBlas)
        {
            Needs.That(false, error.Message);
            throw;
        }
    }
}
