using BenchmarkDotNet.Attributes;

namespace HpcDc.Bench;

/// <summary>Runs a suite on each provider that this machine has, on one thread.</summary>
[MemoryDiagnoser]
public abstract class ProviderSuite
{
    public static IEnumerable<BackendKind> Installed =>
        new[] { BackendKind.Managed, BackendKind.Mkl, BackendKind.OpenBlas }.Where(Loads);

    [ParamsSource(nameof(Installed))]
    public BackendKind Provider { get; set; }

    protected Backend Backend => Load(Provider);

    protected static double[] Gaussian(int length) => new Random(length).Gaussian(length);

    /// <summary>The sizes in a parameter such as "512x26".</summary>
    protected static int[] Sizes(string shape) => Array.ConvertAll(shape.Split('x'), int.Parse);

    private protected static MatrixSpan ByColumns(double[] values, int rows, int columns) =>
        new(values, rows, columns, MatrixLayout.ColumnMajor);

    private static Backend Load(BackendKind kind) => Backend.Load(kind, kind == BackendKind.Mkl ? Backends.MklPath : null);

    private static bool Loads(BackendKind kind)
    {
        try
        {
            Load(kind);
            return true;
        }
        catch (BackendUnavailableException)
        {
            return false;
        }
    }
}
