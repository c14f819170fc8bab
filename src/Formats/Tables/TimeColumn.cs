using System.Globalization;

namespace HpcDc.Formats;

/// <summary>Reads a column of dates or times. The order of day and month is decided once, from the whole column.</summary>
internal static class TimeColumn
{
    private const double SecondsPerDay = 86_400;

    private const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal
        | DateTimeStyles.NoCurrentDateDefault | DateTimeStyles.AllowWhiteSpaces;

    private static readonly string[] CompactFormats = ["yyyyMMdd", "yyyyMMddHHmm", "yyyyMMddHHmmss", "yyyyMMdd'T'HHmmssK"];

    public static bool CouldBeCompactDate(double value) =>
        value is (>= 19e6 and < 22e6) or (>= 19e10 and < 22e10) or (>= 19e12 and < 22e12);

    /// <summary>
    /// Reads a spreadsheet's day numbers, which only the column's name tells from measurements; null if they are not.
    /// </summary>
    public static double[]? FromSerialDays(ReadOnlySpan<double> days, string name)
    {
        const double Year1950 = 18_264, Year1970 = 25_569, Year2100 = 73_051;
        if (!name.StartsWith("date", StringComparison.OrdinalIgnoreCase) || double.IsNaN(days[0]))
            return null;
        double[] seconds = new double[days.Length];
        for (int row = 0; row < days.Length; row++)
        {
            if (days[row] is < Year1950 or > Year2100)
                return null;
            seconds[row] = Math.Round((days[row] - Year1970) * SecondsPerDay, 2);
        }
        return seconds;
    }

    /// <summary>Seconds since 1970, in UTC where a cell gives its zone; null if some cell is not a time.</summary>
    public static double[]? Parse(string?[] cells, string name, InputFile file)
    {
        if (Array.Find(cells, cell => cell is not null) is not { } example)
            return null;
        double[]? monthFirst = Parse(cells, DateTimeFormatInfo.InvariantInfo);
        if (example.AsSpan().IndexOfAnyExceptInRange('0', '9') is not (1 or 2))
            return monthFirst;

        var format = (DateTimeFormatInfo)DateTimeFormatInfo.InvariantInfo.Clone();
        (format.ShortDatePattern, format.MonthDayPattern) = ("dd/MM/yyyy", "dd MMMM");
        double[]? dayFirst = Parse(cells, format);
        if (monthFirst is null || dayFirst is null || monthFirst.AsSpan().SequenceEqual(dayFirst))
            return monthFirst ?? dayFirst;

        // The wrong order turns each new day into a jump of a month.
        bool isDayFirst = example.AsSpan(0, 3).Contains('.') || Travel(dayFirst) <= Travel(monthFirst);
        file.Notice($"dates such as {TextFile.Quote(example)} in column {TextFile.Quote(name)} fit either order and were read "
            + $"with the {(isDayFirst ? "day" : "month")} first; write them as year-month-day if that is wrong.");
        return isDayFirst ? dayFirst : monthFirst;
    }

    private static double[]? Parse(string?[] cells, DateTimeFormatInfo format)
    {
        double[] seconds = new double[cells.Length];
        double previous = 0, midnight = 0;
        for (int row = 0; row < cells.Length; row++)
        {
            seconds[row] = double.NaN;
            if (cells[row] is not { } cell)
                continue;
            if (!TryParse(cell, format, out DateTime time))
                return null;
            if (time.Date != DateTime.MinValue)
            {
                seconds[row] = (time - DateTime.UnixEpoch).TotalSeconds;
                continue;
            }

            // A clock without a date starts again each day.
            midnight += time.TimeOfDay.TotalSeconds < previous - SecondsPerDay / 2 ? SecondsPerDay : 0;
            previous = time.TimeOfDay.TotalSeconds;
            seconds[row] = midnight + previous;
        }
        return seconds;
    }

    private static bool TryParse(string cell, DateTimeFormatInfo format, out DateTime time)
    {
        ReadOnlySpan<char> text = cell.EndsWith(" UTC", StringComparison.Ordinal) ? cell.AsSpan()[..^4] : cell;

        // Meters often close a day at 24:00.
        if (text.EndsWith("24:00:00") || (text.EndsWith("24:00") && !text.EndsWith(":24:00")))
        {
            string lastMinute = string.Concat(text[..text.LastIndexOf("24:00")], "23:59");
            if (!TryParse(lastMinute, format, out time) || time.Year == DateTime.MaxValue.Year)
                return false;
            time = time.Date == DateTime.MinValue ? DateTime.MinValue : time.AddMinutes(1);
            return true;
        }

        // The runtime would take 1.5 for a day of the current year.
        bool isNumber = double.TryParse(text, NumberStyles.Any, CultureInfo.InvariantCulture, out _);
        return DateTime.TryParseExact(text, CompactFormats, format, Styles, out time)
            || (!isNumber && DateTime.TryParse(text, format, Styles, out time));
    }

    private static double Travel(double[] seconds)
    {
        double total = 0, previous = double.NaN;
        foreach (double time in seconds.Where(double.IsFinite))
            (total, previous) = (total + (double.IsNaN(previous) ? 0 : Math.Abs(time - previous)), time);
        return total;
    }
}
