namespace HpcDc.Native;

/// <summary>MKL or OpenBLAS. The library only ever runs on the calling thread; work for a team is split above it.</summary>
internal sealed class NativeBackend(string name, Lapack lapack, Dfti? dfti, string path, IEnumerable<string> probes)
    : Backend(name, lapack.Version, path, probes)
{
    internal override Cholesky CreateCholesky(int maxOrder, WorkerTeam team) =>
        team is { Threads: 1 } ? new LapackCholesky(lapack, maxOrder) : base.CreateCholesky(maxOrder, team);

    internal override Qr CreateQr(int maxRows, int maxColumns) => new LapackQr(lapack, maxRows, maxColumns);

    internal override SymmetricEigen CreateSymmetricEigen(int maxOrder) => new LapackEigen(lapack, maxOrder);

    internal override ThinSvd CreateSvd(int maxRows, int maxColumns) => new LapackSvd(lapack, maxRows, maxColumns);

    internal override RealFft CreateFft(int length) => dfti is null ? base.CreateFft(length) : new MklRealFft(dfti, length);

    internal override RealFft2D CreateFft2D(int rows, int columns, WorkerTeam team) =>
        dfti is not null && team is { Threads: 1 } && rows > 1 && columns > 1
            ? new MklFft2D(dfti, rows, columns)
            : base.CreateFft2D(rows, columns, team);

    internal override ProductKernel CreateProductKernel() => new BlasProduct(lapack);
}
