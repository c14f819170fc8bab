using System.Numerics;
using System.Runtime.CompilerServices;

namespace HpcDc.Native;

/// <summary>Marks a pass that multiplies its outputs by twiddle factors.</summary>
internal struct WithTwiddles;

/// <summary>Marks the last pass, whose twiddle factors are all 1.</summary>
internal struct NoTwiddles;

/// <summary>The passes of radix 2, 3, 4, 5 and 8. Each transforms the values that lie <c>gap</c> apart within a block.</summary>
internal static unsafe class Butterflies<T, TTwiddles> where T : unmanaged, ILanes<T> where TTwiddles : struct
{
    [MethodImpl(Simd.Inline)]
    public static void Pass(int radix, Pair<T>* data, Pair<T>* end, nint gap, Complex* twiddles)
    {
        switch (radix)
        {
            case 2: Radix2(data, end, gap, twiddles); break;
            case 3: Radix3(data, end, gap, twiddles); break;
            case 4: Radix4(data, end, gap, twiddles); break;
            case 5: Radix5(data, end, gap, twiddles); break;
            default: Radix8(data, end, gap, twiddles); break;
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void Put(Pair<T>* target, T re, T im, Complex* twiddle)
    {
        if (typeof(TTwiddles) == typeof(NoTwiddles))
        {
            target->Re = re;
            target->Im = im;
            return;
        }
        T cos = T.Of(((double*)twiddle)[0]), sin = T.Of(((double*)twiddle)[1]);
        target->Re = re * cos - im * sin;
        target->Im = T.MultiplyAdd(re, sin, im * cos);
    }

    /// <summary>Writes the outputs q and r as a − ib and a + ib.</summary>
    [MethodImpl(Simd.Inline)]
    private static void PutTurned(Pair<T>* x, nint gap, Complex* w, int q, int r, Pair<T> a, Pair<T> b)
    {
        Put(x + q * gap, a.Re + b.Im, a.Im - b.Re, w + q);
        Put(x + r * gap, a.Re - b.Im, a.Im + b.Re, w + r);
    }

    /// <summary>Writes the outputs 0 and q as a + b and a − b.</summary>
    [MethodImpl(Simd.Inline)]
    private static void PutOpposite(Pair<T>* x, nint gap, Complex* w, int q, Pair<T> a, Pair<T> b)
    {
        x->Re = a.Re + b.Re;
        x->Im = a.Im + b.Im;
        Put(x + q * gap, a.Re - b.Re, a.Im - b.Im, w + q);
    }

    [MethodImpl(Simd.Hot)]
    private static void Radix2(Pair<T>* x, Pair<T>* end, nint gap, Complex* twiddles)
    {
        for (; x < end; x += gap)
        {
            for (Complex* w = twiddles, last = w + 2 * gap; w < last; w += 2, x++)
                PutOpposite(x, gap, w, 1, x[0], x[gap]);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Radix3(Pair<T>* x, Pair<T>* end, nint gap, Complex* twiddles)
    {
        T cos = T.Of(-0.5), sin = T.Of(0.8660254037844386);
        for (; x < end; x += 2 * gap)
        {
            for (Complex* w = twiddles, last = w + 3 * gap; w < last; w += 3, x++)
            {
                Pair<T> x0 = x[0], x1 = x[gap], x2 = x[2 * gap], sum = x1 + x2;
                x[0] = x0 + sum;
                PutTurned(x, gap, w, 1, 2, Pair<T>.MultiplyAdd(cos, sum, x0), sin * (x1 - x2));
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Radix4(Pair<T>* x, Pair<T>* end, nint gap, Complex* twiddles)
    {
        for (; x < end; x += 3 * gap)
        {
            for (Complex* w = twiddles, last = w + 4 * gap; w < last; w += 4, x++)
            {
                Pair<T> x0 = x[0], x1 = x[gap], x2 = x[2 * gap], x3 = x[3 * gap];
                PutOpposite(x, gap, w, 2, x0 + x2, x1 + x3);
                PutTurned(x, gap, w, 1, 3, x0 - x2, x1 - x3);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Radix5(Pair<T>* x, Pair<T>* end, nint gap, Complex* twiddles)
    {
        T cos1 = T.Of(0.30901699437494745), cos2 = T.Of(-0.8090169943749475);
        T sin1 = T.Of(0.9510565162951535), sin2 = T.Of(0.5877852522924731), sin4 = -sin1;
        for (; x < end; x += 4 * gap)
        {
            for (Complex* w = twiddles, last = w + 5 * gap; w < last; w += 5, x++)
            {
                Pair<T> x0 = x[0], x1 = x[gap], x2 = x[2 * gap], x3 = x[3 * gap], x4 = x[4 * gap];
                Pair<T> sum1 = x1 + x4, sum2 = x2 + x3, gap1 = x1 - x4, gap2 = x2 - x3;
                x[0] = x0 + sum1 + sum2;
                Pair<T> even = Pair<T>.MultiplyAdd(cos2, sum2, Pair<T>.MultiplyAdd(cos1, sum1, x0));
                PutTurned(x, gap, w, 1, 4, even, Pair<T>.MultiplyAdd(sin2, gap2, sin1 * gap1));
                even = Pair<T>.MultiplyAdd(cos1, sum2, Pair<T>.MultiplyAdd(cos2, sum1, x0));
                PutTurned(x, gap, w, 2, 3, even, Pair<T>.MultiplyAdd(sin4, gap2, sin2 * gap1));
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Radix8(Pair<T>* x, Pair<T>* end, nint gap, Complex* twiddles)
    {
        T root = T.Of(0.7071067811865476), minusRoot = -root;
        for (; x < end; x += 7 * gap)
        {
            for (Complex* w = twiddles, last = w + 8 * gap; w < last; w += 8, x++)
            {
                Pair<T> x0 = x[0], x4 = x[4 * gap], sum0 = x0 + x4, gap0 = x0 - x4;
                Pair<T> x2 = x[2 * gap], x6 = x[6 * gap], sum2 = x2 + x6, gap2 = x2 - x6;
                Pair<T> x1 = x[gap], x5 = x[5 * gap], sum1 = x1 + x5, gap1 = x1 - x5;
                Pair<T> x3 = x[3 * gap], x7 = x[7 * gap], sum3 = x3 + x7, gap3 = x3 - x7;
                PutOpposite(x, gap, w, 4, sum0 + sum2, sum1 + sum3);
                PutTurned(x, gap, w, 2, 6, sum0 - sum2, sum1 - sum3);
                Pair<T> even = gap1 - gap3, odd = gap1 + gap3;
                PutTurned(x, gap, w, 1, 7, Pair<T>.MultiplyAdd(root, even, gap0), Pair<T>.MultiplyAdd(root, odd, gap2));
                PutTurned(x, gap, w, 5, 3, Pair<T>.MultiplyAdd(minusRoot, even, gap0), Pair<T>.MultiplyAdd(minusRoot, odd, gap2));
            }
        }
    }
}
