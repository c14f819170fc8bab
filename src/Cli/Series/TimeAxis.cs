namespace HpcDc.Cli;

/// <summary>Where the rows of a series sit on an even grid of time, which may have places that no row fills.</summary>
internal sealed class TimeAxis
{
    // Months are within this share of their mean length.
    private const double Jitter = 0.15;
    private const int LargestStretch = 20;

    private readonly int[] places;

    private TimeAxis(int[] columns, int[] places) => (Columns, this.places, Length) = (columns, places, places.Max() + 1);

    /// <summary>The columns that give the time.</summary>
    public int[] Columns { get; }

    public int Length { get; }

    /// <summary>Reads the time from the file, and says whatever is irregular about it.</summary>
    public static TimeAxis Find(SeriesFile file, string? named, string[] measurements, Action<string> note)
    {
        int[] inOrder = [.. Enumerable.Range(0, file.RowCount)];
        if (named == "none" || file.RowCount < 3
            || TimeColumns.Find(file, named, measurements, note) is not var (columns, times, areDates))
            return new([], inOrder);

        string name = string.Join(" and ", columns.Select(column => $"'{file.Names[column]}'"));
        string Place(int row) => file.Table is null ? $"row {row + 1}" : $"line {file.Table.LineOf(row)}";
        TimeAxis AsAdjacent(string reason)
        {
            note($"By {name}, {reason}. The rows are treated as evenly spaced, in the order of the file.");
            return new(columns, inOrder);
        }

        if (Array.FindIndex(times, double.IsNaN) is >= 0 and int blank)
            return AsAdjacent($"the time of {Place(blank)} is missing");
        if (areDates && UndoClockChanges(times) is >= 0 and int change)
            note($"By {name}, the clock is set back at {Place(change)}. That row is taken to follow the one before.");
        int[] order = [.. inOrder.OrderBy(row => times[row])];
        bool isOrdered = order.SequenceEqual(inOrder) || order.Reverse().SequenceEqual(inOrder);
        if (!isOrdered && !areDates && named is null)
            return AsAdjacent("the count starts again or is out of order, so absent rows would go unnoticed");
        double[] steps = [.. order.Zip(order.Skip(1), (earlier, later) => times[later] - times[earlier])];
        if (Array.IndexOf(steps, 0) is >= 0 and int repeat)
            return AsAdjacent($"{Place(order[repeat + 1])} repeats the time of {Place(order[repeat])}");

        // Most rows may be absent, so the unit is a low quantile of the steps and not their median.
        double unit = steps.Order().ElementAt(steps.Length / 10);
        double[] counts = Array.ConvertAll(steps, step => Math.Round(step / unit));
        double Misfit(int i) => counts[i] < 1 ? 1 : Math.Abs(steps[i] / unit - counts[i]);
        if (Enumerable.Range(0, steps.Length)
            .FirstOrDefault(i => Misfit(i) > Jitter * Math.Sqrt(Math.Max(counts[i], 1)), -1) is >= 0 and int uneven)
        {
            string place = Place(order[uneven + 1]);
            return AsAdjacent($"the spacing is uneven: the step before {place} is {steps[uneven] / unit:G3} times the usual");
        }
        if (counts.Sum() > (double)LargestStretch * file.RowCount)
            return AsAdjacent($"{counts.Sum() - steps.Length} rows are absent, far more than are present");

        if (Enumerable.Range(0, steps.Length).Any(i => Misfit(i) > 0.01))
            note($"By {name}, the spacing is slightly uneven. Each row is placed on the nearest even step.");
        if (!isOrdered)
            note($"By {name}, the rows are out of order. They are filled in order of time and written as they came.");
        if (Array.FindIndex(counts, count => count > 1) is >= 0 and int first)
        {
            note($"By {name}, {counts.Sum() - steps.Length} rows are absent, the first before {Place(order[first + 1])}. " +
                "They count as gaps, but are not added to the output; add blank rows to have them filled.");
        }

        int[] places = new int[file.RowCount];
        for (int i = 0; i < counts.Length; i++)
            places[order[i + 1]] = places[order[i]] + (int)counts[i];
        return new(columns, places);
    }

    /// <summary>Puts a value for each row on the grid, with NaN in between.</summary>
    public double[] Spread(double[] byRow)
    {
        double[] grid = new double[Length];
        Array.Fill(grid, double.NaN);
        for (int row = 0; row < places.Length; row++)
            grid[places[row]] = byRow[row];
        return grid;
    }

    public double[] Collect(double[] grid) => Array.ConvertAll(places, place => grid[place]);

    /// <summary>Moves on the times after each hour that a local clock repeats. Returns the first such row, or −1.</summary>
    private static int UndoClockChanges(double[] times)
    {
        int first = -1;
        for (int row = 2; row < times.Length; row++)
        {
            double usual = times[row - 1] - times[row - 2];
            if (usual is not (> 0 and <= 3600) || times[row] - times[row - 1] != usual - 3600)
                continue;
            Vectors.Shift(times.AsSpan(row), 3600, times.AsSpan(row));
            first = first < 0 ? row : first;
        }
        return first;
    }
}
