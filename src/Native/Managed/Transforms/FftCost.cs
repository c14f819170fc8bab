namespace HpcDc.Native;

/// <summary>
/// Estimates of vector operations, by which plans are chosen. Nothing is timed, so a plan and its bits never vary.
/// </summary>
internal static class FftCost
{
    /// <summary>
    /// The radix of the next pass over blocks of this length. Large primes come last, where a pass has no twiddles.
    /// </summary>
    public static int NextRadix(int length)
    {
        if (length % 2 == 0)
            return length % 8 == 0 && length % 32 != 16 ? 8 : length % 4 == 0 ? 4 : 2;
        for (int factor = 3; factor <= length / factor; factor += 2)
        {
            if (length % factor == 0)
                return factor;
        }
        return length;
    }

    public static double OfRadices(int length)
    {
        double perValue = 0;
        for (int rest = length, radix; rest > 1; rest /= radix)
        {
            radix = NextRadix(rest);
            perValue += radix switch { 2 => 8, 3 or 4 => 10, 5 or 8 => 13, _ => 14 + 2.0 * radix };
        }
        return perValue * length;
    }

    public static int ChirpLength(int length) => FftLengths.NextFast(2 * length - 1);

    public static double OfChirp(int length) => 2 * OfRadices(ChirpLength(length)) + 50.0 * length;

    /// <summary>The best way to view one sequence as a matrix, whose columns and then rows fill the lanes.</summary>
    public static (int Rows, double Cost) OfSplit(int length, int lanes)
    {
        double Pass(int size, int count) =>
            (Math.Min(OfRadices(size), OfChirp(size)) + 12.0 * size) * ((count + lanes - 1) / lanes);

        (int Rows, double Cost) best = (1, double.PositiveInfinity);
        for (int rows = (int)Math.Sqrt(length), tried = 0; rows >= 1 && tried < 6; rows--)
        {
            if (length % rows != 0)
                continue;
            tried++;
            double cost = Pass(rows, length / rows) + Pass(length / rows, rows);
            if (cost < best.Cost)
                best = (rows, cost);
        }
        return best;
    }
}
