using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace HpcDc.Spans;

/// <summary>
/// A dense matrix of unit columns in 16 bits an entry (bfloat16). A product with it reads a quarter of the memory, and is wrong
/// by at most <see cref="RelativeError"/> times Σ|aᵢyᵢ|. It serves one product at a time.
/// </summary>
internal sealed class CoarseMatrix
{
    private const int Group = 4;

    private readonly int lineCount, lineLength, words;
    private readonly bool rowMajor;
    private readonly AlignedBuffer packed;
    private readonly float[] input, output;

    /// <summary>Copies the columns (aⱼ − centers[j])·factors[j].</summary>
    public CoarseMatrix(DenseMatrix source, ReadOnlySpan<double> centers, ReadOnlySpan<double> factors)
    {
        (lineCount, lineLength, rowMajor) = (source.LineCount, source.LineLength, source.IsRowMajor);
        words = (lineLength + 2 * Width - 1) / (2 * Width);
        int paddedLines = (lineCount + Group - 1) / Group * Group, paddedLength = words * 2 * Width;
        packed = AlignedBuffer.Uninitialized((long)paddedLines * paddedLength / 4);
        (input, output) = (new float[rowMajor ? paddedLines : paddedLength], new float[rowMajor ? paddedLength : paddedLines]);

        // Eight bits of mantissa, rounded to nearest, and then the rounding of a sum of singles.
        RelativeError = 1.0 / 256 + (source.Rows + 4) * 6e-8;
        Span<double> line = AlignedBuffer.Zeroed(paddedLength);
        for (int k = 0; k < paddedLines; k++)
        {
            if (k >= lineCount)
                line.Clear();
            else if (rowMajor)
                Simd.Sweep(new Normalizing(source.Line(k), new(1, centers), new(1, factors), line), lineLength);
            else
                Simd.Sweep(new Normalizing(source.Line(k), new(centers[k], []), new(factors[k], []), line), lineLength);
            Pack(MemoryMarshal.Cast<double, Vector<double>>(line), Line(k));
        }
    }

    public double RelativeError { get; }

    private static int Width => Vector<float>.Count;

    /// <summary>result ≈ Aᵀy.</summary>
    [MethodImpl(Simd.Hot)]
    public void MultiplyTransposed(ReadOnlySpan<double> y, Span<double> result, WorkerTeam team)
    {
        // At unit norm, y is within the range of singles.
        double norm = Vectors.Norm(y), inverse = norm > 0 ? 1 / norm : 0;
        for (int i = 0; i < y.Length; i++)
            input[i] = (float)(y[i] * inverse);
        Array.Clear(output);
        team.Run(new Product(this), team.PartsFor(packed.Length));
        for (int j = 0; j < result.Length; j++)
            result[j] = output[j] * norm;
    }

    // A word holds two vectors of singles, cut to their upper halves.
    [MethodImpl(Simd.Hot)]
    private static void Pack(ReadOnlySpan<Vector<double>> line, Span<Vector<uint>> words)
    {
        var half = new Vector<uint>(0x8000);
        for (int w = 0; w < words.Length; w++)
        {
            Vector<uint> first = Vector.AsVectorUInt32(Vector.Narrow(line[4 * w], line[4 * w + 1])) + half;
            Vector<uint> second = Vector.AsVectorUInt32(Vector.Narrow(line[4 * w + 2], line[4 * w + 3])) + half;
            words[w] = (first & new Vector<uint>(0xFFFF0000)) | (second >>> 16);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static Vector<float> First(Vector<uint> word) => Vector.AsVectorSingle(word & new Vector<uint>(0xFFFF0000));

    [MethodImpl(Simd.Inline)]
    private static Vector<float> Second(Vector<uint> word) => Vector.AsVectorSingle(word << 16);

    [MethodImpl(Simd.Inline)]
    private static Vector<float> Fma(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.MultiplyAddEstimate(a, b, c);

    [MethodImpl(Simd.Inline)]
    private Span<Vector<uint>> Line(int k) =>
        MemoryMarshal.Cast<double, Vector<uint>>(packed.Slice(k * (words * Width / 2), words * Width / 2));

    [MethodImpl(Simd.Hot)]
    private void AddLines(int k, int firstWord, int endWord)
    {
        ReadOnlySpan<Vector<uint>> a = Line(k), b = Line(k + 1), c = Line(k + 2), d = Line(k + 3);
        Vector<float> p = new(input[k]), q = new(input[k + 1]), r = new(input[k + 2]), s = new(input[k + 3]);
        Span<Vector<float>> sum = MemoryMarshal.Cast<float, Vector<float>>(output.AsSpan());
        for (int w = firstWord; w < endWord; w++)
        {
            sum[2 * w] = Fma(p, First(a[w]), Fma(q, First(b[w]), Fma(r, First(c[w]), Fma(s, First(d[w]), sum[2 * w]))));
            sum[2 * w + 1] = Fma(p, Second(a[w]), Fma(q, Second(b[w]), Fma(r, Second(c[w]), Fma(s, Second(d[w]), sum[2 * w + 1]))));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void DotLines(int k)
    {
        ReadOnlySpan<Vector<uint>> a = Line(k), b = Line(k + 1), c = Line(k + 2), d = Line(k + 3);
        ReadOnlySpan<Vector<float>> y = MemoryMarshal.Cast<float, Vector<float>>(input);
        Vector<float> p = default, q = default, r = default, s = default;
        for (int w = 0; w < a.Length; w++)
        {
            Vector<float> first = y[2 * w], second = y[2 * w + 1];
            p += Fma(First(a[w]), first, Second(a[w]) * second);
            q += Fma(First(b[w]), first, Second(b[w]) * second);
            r += Fma(First(c[w]), first, Second(c[w]) * second);
            s += Fma(First(d[w]), first, Second(d[w]) * second);
        }
        (output[k], output[k + 1], output[k + 2], output[k + 3]) = (Vector.Sum(p), Vector.Sum(q), Vector.Sum(r), Vector.Sum(s));
    }

    // Each thread takes some of the columns, so none needs a sum of its own.
    private readonly struct Product(CoarseMatrix matrix) : ITeamJob
    {
        [MethodImpl(Simd.Hot)]
        public void Run(int part, int parts)
        {
            (int first, int count) = WorkerTeam.Share(matrix.rowMajor ? matrix.words : matrix.lineCount, part, parts);
            for (int k = 0; matrix.rowMajor && k < matrix.lineCount; k += Group)
                matrix.AddLines(k, first, first + count);
            for (int k = first; !matrix.rowMajor && k < first + count; k += Group)
                matrix.DotLines(k);
        }
    }

    private readonly ref struct Normalizing(ReadOnlySpan<double> line, Scaled centers, Scaled factors, Span<double> result) : ISweep
    {
        private readonly ReadOnlySpan<double> line = line;
        private readonly Scaled centers = centers, factors = factors;
        private readonly Span<double> result = result;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T> =>
            ((T.Load(line, i) - centers.Load<T>(i)) * factors.Load<T>(i)).Store(result, i);
    }
}
