namespace HpcDc.Cli;

/// <summary>The time of each row, in any unit.</summary>
/// <param name="Columns">The columns that it comes from.</param>
/// <param name="Values">The times.</param>
/// <param name="AreDates">Whether they are seconds of the calendar, and not a count that may start again.</param>
internal sealed record RowTimes(int[] Columns, double[] Values, bool AreDates);

/// <summary>Finds the time of each row: dates, a counter, the parts of a date, or a day and a slot within it.</summary>
internal static class TimeColumns
{
    private const double SecondsPerDay = 86_400;

    private static readonly string[] CalendarParts = ["year", "month", "day", "hour", "minute"];

    private static readonly string[] TimeWords =
        [.. CalendarParts, "t", "ts", "time", "timestamp", "date", "datetime", "epoch", "period", "quarter", "week", "second",
            "seconds", "sample", "step", "index"];

    /// <param name="file">The series.</param>
    /// <param name="named">The column that the user named, if any.</param>
    /// <param name="measurements">The columns that the user asked to fill, which are no time.</param>
    /// <param name="note">Is told of a column that looks like time but cannot be read.</param>
    public static RowTimes? Find(SeriesFile file, string? named, string[] measurements, Action<string> note)
    {
        int[] excluded = Array.ConvertAll(measurements, file.IndexOf);
        if (named is not null)
            return WithFinerColumn(file, Dates(file, file.IndexOf(named)) ?? Counts(file, file.IndexOf(named)), excluded);
        if (file.Table is not Table table || file.Names.Count < 2)
            return null;

        // The row labels of pandas or R show absent rows too, but a column of the user's own comes first.
        int[] candidates =
            [.. Enumerable.Range(0, file.Names.Count).Except(excluded).OrderBy(column => column == table.IndexColumn)];
        if (candidates.Select(column => Dates(file, column)).FirstOrDefault(dates => dates is not null) is RowTimes found)
            return WithFinerColumn(file, found, excluded);
        if (FromCalendarParts(table) is RowTimes assembled)
            return assembled;
        foreach (int column in candidates)
        {
            bool isNamedSo = TimeWords.Contains(file.Names[column].Split(' ', '_', '(', '[')[0].ToLowerInvariant());
            if (table.IsNumeric(column) && Counts(file, column) is var counts && IsTime(counts.Values, isNamedSo, column == 0))
                return WithFinerColumn(file, counts, excluded);
            if (!table.IsNumeric(column) && (isNamedSo || column == 0) && table.Texts(column)[0] is [>= '0' and <= '9', ..] example)
                note($"'{example}' in '{file.Names[column]}' could not be read as a time, so absent rows would go unnoticed.");
        }
        return null;
    }

    private static RowTimes? Dates(SeriesFile file, int column) =>
        file.Table is Table table && table.TryGetTimes(column, out double[] seconds)
            ? new([column], seconds, AreDates: true)
            : null;

    // 202401 is a month, and the next after December is not 88 further on.
    private static RowTimes Counts(SeriesFile file, int column)
    {
        double[] values = file.Numbers(column);
        bool areMonths =
            values.All(value => value is > 1800_00 and < 2200_00 && value % 100 is >= 1 and <= 12 && double.IsInteger(value));
        return new(
            [column], areMonths ? Array.ConvertAll(values, value => Math.Floor(value / 100) * 12 + value % 100) : values, false);
    }

    private static RowTimes? FromCalendarParts(Table table)
    {
        int[] columns = [.. CalendarParts.Select(table.IndexOf).TakeWhile(column => column >= 0 && table.IsNumeric(column))];
        double[][] parts = Array.ConvertAll(columns, table.Numbers);
        if (parts is not [double[] years, double[] months, double[] days, ..]
            || !years.All(year => year is >= 1 and <= 9999) || !months.All(month => month is >= 1 and <= 12))
        {
            return null;
        }
        double Part(int index, int row) => index < parts.Length ? parts[index][row] : 0;
        double Seconds(int row) =>
            SecondsPerDay * (new DateOnly((int)years[row], (int)months[row], 1).DayNumber + days[row]) + 3600 * Part(
                3, row) + 60 * Part(4, row);
        return new(columns, [.. Enumerable.Range(0, table.RowCount).Select(Seconds)], AreDates: true);
    }

    // A name alone is not enough, since T may be a temperature. Nor is a steady rise, except in the first column.
    private static bool IsTime(double[] values, bool isNamedSo, bool isFirst)
    {
        double[] steps = [.. Steps(values).Select(step => values[^1] < values[0] ? -step : step).Order()];
        double usual = steps[steps.Length / 2];
        bool isSteady = steps[0] > 0 && steps.Count(step => Math.Abs(step - usual) <= 0.15 * usual) >= steps.Length / 2.0;
        bool hasOneDirection = Math.Max(steps.Count(step => step >= 0), steps.Count(step => step <= 0)) >= 0.9 * steps.Length;
        return isNamedSo ? hasOneDirection && values.Distinct().Skip(1).Any() : isFirst && isSteady;
    }

    private static IEnumerable<double> Steps(double[] values) => values.Zip(values.Skip(1), (earlier, later) => later - earlier);

    /// <summary>Where times repeat, the next column may tell the rows apart.</summary>
    private static RowTimes WithFinerColumn(SeriesFile file, RowTimes times, int[] excluded)
    {
        (double[] coarse, int next) = (times.Values, times.Columns[0] + 1);
        if (Steps(coarse).Count(step => step == 0) < coarse.Length / 3 || next >= file.Names.Count - 1 || excluded.Contains(next))
            return times;
        int[] both = [times.Columns[0], next];
        if (Dates(file, next) is RowTimes clock)
        {
            // A clock is read as running on past midnight, so its own count of days stands in where the date is a mere number.
            return new(both,
                times.AreDates ? [.. coarse.Zip(clock.Values, (day, time) => day + time % SecondsPerDay)] : clock.Values, true);
        }
        if (file.Table?.IsNumeric(next) == false || file.Numbers(next) is not double[] fine || !fine.All(double.IsInteger))
            return times;

        double coarseStep = SmallestStep(coarse), period = fine.Max() - fine.Min() + SmallestStep(fine);
        return new(both, [.. coarse.Zip(fine, (major, minor) => (major - coarse[0]) / coarseStep * period + minor)], false);
    }

    private static double SmallestStep(double[] values) =>
        Steps(values).Select(Math.Abs).Where(step => step > 0).DefaultIfEmpty(1).Min();
}
