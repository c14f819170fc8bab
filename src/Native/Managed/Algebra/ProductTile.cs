using System.Runtime.CompilerServices;

namespace HpcDc.Native;

/// <summary>
/// The innermost step of a matrix product: a tile of c, up to three registers high and eight wide, kept in registers.
/// </summary>
internal unsafe struct ProductTile<T> where T : unmanaged, ILanes<T>
{
    public const int MaxVectors = 3;

    /// <summary>The packed panel of a: one column of the tile's height after another.</summary>
    public T* A;

    /// <summary>Entry (p, j) of b is at B[p·BStep + j·BStride], so it need not be packed.</summary>
    public double* B;

    public nint BStep, BStride, Depth;

    public double* C;

    public nint CStride;

    public double Alpha, Beta;

    private interface ISize
    {
        static abstract int Value { get; }
    }

    /// <summary>Eight columns need 28 registers, which AVX-512 and Arm have.</summary>
    public static int MaxColumns => T.Count == 8 || System.Runtime.Intrinsics.Arm.AdvSimd.Arm64.IsSupported ? 8 : 4;

    /// <summary>Computes a tile whose width is 1, 2, 4 or <see cref="MaxColumns"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public readonly void Run(int vectors, int columns)
    {
        if (vectors == 3)
            Run<Three>(columns);
        else if (vectors == 2)
            Run<Two>(columns);
        else
            Run<One>(columns);
    }

    [MethodImpl(Simd.Inline)]
    private readonly void Run<THeight>(int columns) where THeight : struct, ISize
    {
        if (columns == 8)
            Run<THeight, Eight>();
        else if (columns == 4)
            Run<THeight, Four>();
        else if (columns == 2)
            Run<THeight, Two>();
        else
            Run<THeight, One>();
    }

    [MethodImpl(Simd.Hot)]
    private readonly void Run<THeight, TWidth>() where THeight : struct, ISize where TWidth : struct, ISize
    {
        for (int j = 0; j < TWidth.Value; j++)
        {
            double* column = C + j * CStride;
            Simd.Prefetch(in *column, 0);
            Simd.Prefetch(in *column, T.Count * sizeof(double));
            Simd.Prefetch(in *column, 2 * T.Count * sizeof(double));
            Simd.Prefetch(in *column, (3 * T.Count - 1) * sizeof(double));
        }

        Column<THeight> c0 = default, c1 = default, c2 = default, c3 = default;
        Column<THeight> c4 = default, c5 = default, c6 = default, c7 = default;
        nint step = BStep, one = BStride, two = 2 * one, three = 3 * one;
        double* left = B, right = B + 4 * one;
        for (T* a = A, end = A + Depth * THeight.Value; a < end; a += THeight.Value, left += step, right += step)
        {
            T top = a[0], middle = THeight.Value > 1 ? a[1] : default, bottom = THeight.Value > 2 ? a[2] : default;
            c0.Add(top, middle, bottom, T.Of(left[0]));
            if (TWidth.Value > 1)
                c1.Add(top, middle, bottom, T.Of(left[one]));
            if (TWidth.Value > 2)
            {
                c2.Add(top, middle, bottom, T.Of(left[two]));
                c3.Add(top, middle, bottom, T.Of(left[three]));
            }
            if (TWidth.Value > 4)
            {
                c4.Add(top, middle, bottom, T.Of(right[0]));
                c5.Add(top, middle, bottom, T.Of(right[one]));
                c6.Add(top, middle, bottom, T.Of(right[two]));
                c7.Add(top, middle, bottom, T.Of(right[three]));
            }
        }

        T alpha = T.Of(Alpha), beta = T.Of(Beta);
        bool keep = Beta != 0;
        double* c = C;
        nint stride = CStride;
        c0.Store((T*)c, alpha, beta, keep);
        if (TWidth.Value > 1)
            c1.Store((T*)(c + stride), alpha, beta, keep);
        if (TWidth.Value > 2)
        {
            c2.Store((T*)(c + 2 * stride), alpha, beta, keep);
            c3.Store((T*)(c + 3 * stride), alpha, beta, keep);
        }
        if (TWidth.Value > 4)
        {
            c4.Store((T*)(c + 4 * stride), alpha, beta, keep);
            c5.Store((T*)(c + 5 * stride), alpha, beta, keep);
            c6.Store((T*)(c + 6 * stride), alpha, beta, keep);
            c7.Store((T*)(c + 7 * stride), alpha, beta, keep);
        }
    }

    private struct Column<THeight> where THeight : struct, ISize
    {
        private T top, middle, bottom;

        [MethodImpl(Simd.Inline)]
        public void Add(T aTop, T aMiddle, T aBottom, T b)
        {
            top = T.MultiplyAdd(aTop, b, top);
            if (THeight.Value > 1)
                middle = T.MultiplyAdd(aMiddle, b, middle);
            if (THeight.Value > 2)
                bottom = T.MultiplyAdd(aBottom, b, bottom);
        }

        [MethodImpl(Simd.Inline)]
        public readonly void Store(T* c, T alpha, T beta, bool keep)
        {
            c[0] = T.MultiplyAdd(alpha, top, keep ? beta * c[0] : default);
            if (THeight.Value > 1)
                c[1] = T.MultiplyAdd(alpha, middle, keep ? beta * c[1] : default);
            if (THeight.Value > 2)
                c[2] = T.MultiplyAdd(alpha, bottom, keep ? beta * c[2] : default);
        }
    }

    private struct One : ISize { public static int Value => 1; }

    private struct Two : ISize { public static int Value => 2; }

    private struct Three : ISize { public static int Value => 3; }

    private struct Four : ISize { public static int Value => 4; }

    private struct Eight : ISize { public static int Value => 8; }
}
