namespace HpcDc.Native;

/// <summary>A provider of matrix products, factorisations and Fourier transforms. It is safe to share between threads.</summary>
/// <remarks>A native library stays loaded until the process ends.</remarks>
public abstract class Backend
{
    private static Backend? fromEnvironment;

    private protected Backend(string name, string version, string? libraryPath, IEnumerable<string> probes) =>
        (Name, Version, LibraryPath, Probes) = (name, version, libraryPath, [.. probes]);

    /// <summary>
    /// The provider that the variables HPCDC_BACKEND (auto, mkl, openblas or managed) and HPCDC_NATIVE_LIBRARY (a path)
    /// select at the first use.
    /// </summary>
    /// <exception cref="BackendUnavailableException">A variable has a bad value, or names something that cannot load.</exception>
    public static Backend Default => fromEnvironment ??= BackendLoader.FromEnvironment(Environment.GetEnvironmentVariable);

    /// <summary>The provider that needs nothing installed.</summary>
    public static Backend Managed { get; } = new ManagedBackend([]);

    /// <summary>"mkl", "openblas" or "managed".</summary>
    public string Name { get; }

    /// <summary>The provider's own account of its version.</summary>
    public string Version { get; }

    /// <summary>The path or file name by which the native library was loaded; null for the managed provider.</summary>
    public string? LibraryPath { get; }

    /// <summary>What was tried on the way to this provider and how it went, a line each.</summary>
    public IReadOnlyList<string> Probes { get; }

    /// <summary>Loads a provider, or returns the one that the same arguments loaded before.</summary>
    /// <param name="kind">The provider. One that is asked for by name is never replaced by another.</param>
    /// <param name="libraryPath">
    /// The native library, or its folder; nothing else is then tried. If it is null, HPCDC_NATIVE_LIBRARY is used, and
    /// without that the usual places are searched. The managed provider ignores it.
    /// </param>
    /// <exception cref="BackendUnavailableException">The provider or the library that was named cannot be loaded.</exception>
    public static Backend Load(BackendKind kind, string? libraryPath = null) =>
        BackendLoader.Load(kind, libraryPath, Environment.GetEnvironmentVariable);

    /// <summary>The name and the version.</summary>
    public override string ToString() => $"{Name} ({Version})";

    // What these return owns its plans and work arrays, serves one caller at a time, and allocates nothing in use.
    internal MatrixMultiplier CreateMultiplier(WorkerTeam team) => new(this, team);

    internal virtual Cholesky CreateCholesky(int maxOrder, WorkerTeam team) =>
        new ManagedCholesky(maxOrder, CreateMultiplier(team));

    internal abstract Qr CreateQr(int maxRows, int maxColumns);

    internal abstract SymmetricEigen CreateSymmetricEigen(int maxOrder);

    internal abstract ThinSvd CreateSvd(int maxRows, int maxColumns);

    internal virtual RealFft CreateFft(int length) => new ManagedRealFft(length);

    internal Dct CreateDct(int length) => new(CreateFft(length));

    internal virtual RealFft2D CreateFft2D(int rows, int columns, WorkerTeam team) =>
        Simd.Has512 ? new ManagedFft2D<Lanes512>(rows, columns, team)
        : Simd.HasNarrow ? new ManagedFft2D<LanesNarrow>(rows, columns, team)
        : new ManagedFft2D<Lane>(rows, columns, team);

    internal abstract ProductKernel CreateProductKernel();
}
