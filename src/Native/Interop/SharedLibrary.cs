using System.Runtime.InteropServices;

namespace HpcDc.Native;

/// <summary>A loaded native library. It is never unloaded: BLAS libraries start threads that would outlive their code.</summary>
internal sealed unsafe class SharedLibrary(string path)
{
    private readonly nint handle = NativeLibrary.Load(path);

    public string Path => path;

    public bool Has(string symbol) => Optional(symbol) != null;

    public void* Optional(string symbol) => NativeLibrary.TryGetExport(handle, symbol, out nint address) ? (void*)address : null;

    public void* Required(string symbol) =>
        Has(symbol) ? Optional(symbol) : throw new NotSupportedException($"it loads, but does not export {symbol}");
}
