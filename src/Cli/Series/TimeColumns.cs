namespace HpcDc.Cli;

/// <summary>Finds the time of each row: dates, a counter, or a pair such as a day and a slot within it.</summary>
internal static class TimeColumns
{
    private static readonly string[] TimeWords =
        ["t", "time", "timestamp", "date", "datetime", "epoch", "sample", "step", "index", "year", "month", "week", "day", "hour", "minute", "second", "seconds"];

    /// <param name="file">The series.</param>
    /// <param name="named">The column that the user named, if any.</param>
    /// <param name="measurements">The columns that the user asked to fill, which are no time.</param>
    public static (int[] Columns, double[] Times)? Find(SeriesFile file, string? named, string[] measurements)
    {
        int[] excluded = Array.ConvertAll(measurements, file.IndexOf);
        if (named is not null)
        {
            int column = file.IndexOf(named);
            return WithFinerColumn(file, column, Dates(file, column) ?? file.Numbers(column), excluded);
        }
        if (file.Table is not Table table || file.Names.Count < 2)
            return null;

        int[] candidates = [.. Enumerable.Range(0, file.Names.Count).Except(excluded)];
        foreach (int column in candidates)
        {
            if (Dates(file, column) is double[] dates)
                return WithFinerColumn(file, column, dates, excluded);
        }

        // The row labels of pandas or R show absent rows too, but a column of the user's own comes first.
        foreach (int column in candidates.Where(table.IsNumeric).OrderBy(column => column == table.IndexColumn))
        {
            double[] values = table.Numbers(column);
            bool isNamedSo = TimeWords.Contains(file.Names[column].Split(' ', '_', '(', '[')[0].ToLowerInvariant());
            if ((isNamedSo && (column == 0 || IsRising(values))) || (column == 0 && IsCounter(values)))
                return WithFinerColumn(file, column, values, excluded);
        }
        return null;
    }

    private static double[]? Dates(SeriesFile file, int column) =>
        file.Table is Table table && table.TryGetTimes(column, out double[] seconds) ? seconds : null;

    private static IEnumerable<double> Steps(double[] values) => values.Zip(values.Skip(1), (earlier, later) => later - earlier);

    private static bool IsRising(double[] values) => Steps(values).Count(step => step >= 0) >= 0.9 * (values.Length - 1) && values[^1] > values[0];

    private static bool IsCounter(double[] values) =>
        Steps(values).All(step => step > 0) && Steps(values).CountBy(step => (float)step).Max(pair => pair.Value) >= values.Length / 2;

    /// <summary>Where times repeat, the next column may tell the rows apart.</summary>
    private static (int[] Columns, double[] Times) WithFinerColumn(SeriesFile file, int column, double[] coarse, int[] excluded)
    {
        int next = column + 1;
        if (Steps(coarse).Count(step => step == 0) < coarse.Length / 3 || next >= file.Names.Count - 1 || excluded.Contains(next))
            return ([column], coarse);
        if (Dates(file, next) is double[] timesOfDay)
            return ([column, next], [.. coarse.Zip(timesOfDay, (day, time) => day + time)]);
        if (file.Table?.IsNumeric(next) == false || file.Numbers(next) is not double[] fine || !fine.All(double.IsInteger))
            return ([column], coarse);

        double coarseStep = SmallestStep(coarse), period = fine.Max() - fine.Min() + SmallestStep(fine);
        return ([column, next], [.. coarse.Zip(fine, (major, minor) => (major - coarse[0]) / coarseStep * period + minor)]);
    }

    private static double SmallestStep(double[] values) => Steps(values).Select(Math.Abs).Where(step => step > 0).DefaultIfEmpty(1).Min();
}
