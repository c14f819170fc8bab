namespace HpcDc.Native;

/// <summary>The Fortran entry points that MKL and OpenBLAS share, with 32-bit integers.</summary>
/// <remarks>
/// The trailing <c>nint</c> arguments are the lengths of the character arguments, which Fortran passes unseen.
/// Every call is made inside <see cref="OneThread"/>.
/// </remarks>
internal abstract unsafe class Lapack(SharedLibrary library)
{
    public readonly delegate* unmanaged[Cdecl]<
        byte*, byte*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*, nint, nint, void> Dgemm =
        (delegate* unmanaged[Cdecl]<
            byte*, byte*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*, nint, nint, void>)
        library.Required("dgemm_");

    public readonly delegate* unmanaged[Cdecl]<byte*, int*, double*, int*, int*, nint, void> Dpotrf =
        (delegate* unmanaged[Cdecl]<byte*, int*, double*, int*, int*, nint, void>)library.Required("dpotrf_");

    public readonly delegate* unmanaged[Cdecl]<int*, int*, double*, int*, double*, double*, int*, int*, void> Dgeqrf =
        (delegate* unmanaged[Cdecl]<int*, int*, double*, int*, double*, double*, int*, int*, void>)library.Required("dgeqrf_");

    public readonly delegate* unmanaged[Cdecl]<int*, int*, int*, double*, int*, double*, double*, int*, int*, void> Dorgqr =
        (delegate* unmanaged[Cdecl]<int*, int*, int*, double*, int*, double*, double*, int*, int*, void>)
        library.Required("dorgqr_");

    public readonly delegate* unmanaged[Cdecl]<
        byte*, byte*, int*, double*, int*, double*, double*, int*, int*, int*, int*, nint, nint, void> Dsyevd =
        (delegate* unmanaged[Cdecl]<byte*, byte*, int*, double*, int*, double*, double*, int*, int*, int*, int*,
            nint, nint, void>)
        library.Required("dsyevd_");

    public readonly delegate* unmanaged[Cdecl]<
        byte*, int*, int*, double*, int*, double*, double*, int*, double*, int*, double*, int*, int*, int*, nint, void> Dgesdd =
        (delegate* unmanaged[Cdecl]<
            byte*, int*, int*, double*, int*, double*, double*, int*, double*, int*, double*, int*, int*, int*, nint, void>)
        library.Required("dgesdd_");

    /// <summary>The widest block that LAPACK is given room for. It narrows its blocks to the room it has.</summary>
    public const int BlockSize = 64;

    public abstract string Version { get; }

    /// <summary>
    /// Whether a product's last bits depend on where its operands sit in memory, so that it needs aligned copies.
    /// </summary>
    public virtual bool RoundsByAlignment => false;

    /// <summary>The leading dimension, which must be at least the length of a line even where there is only one.</summary>
    public static int LeadingDimension(ReadOnlyMatrixSpan matrix) => Math.Max(matrix.Stride, matrix.LineLength);

    public static void CheckInfo(int info, string routine)
    {
        if (info < 0)
            throw new InvalidOperationException($"LAPACK's {routine} refused its argument {-info}.");
        if (info > 0)
            throw new ArithmeticException($"LAPACK's {routine} did not converge (info = {info}).");
    }

    /// <summary>Until the result is disposed, calls from this thread stay on this thread.</summary>
    public Scope OneThread() => new(this, Enter());

    /// <summary>Returns what <see cref="Leave"/> needs to put things back.</summary>
    protected abstract int Enter();

    protected abstract void Leave(int state);

    public readonly ref struct Scope(Lapack lapack, int state)
    {
        public void Dispose() => lapack.Leave(state);
    }
}
