using ScottPlot;

namespace HpcDc.Cli;

/// <summary>Each series with its filled parts marked, and for a long one a close-up of its longest gap.</summary>
internal static class SeriesPlot
{
    private const int MostSeries = 6, LongSeries = 1500;

    public static void Save(Job job, string[] names, double[][] series, double[][] filled)
    {
        List<Plot> panels = [];
        for (int k = 0; k < Math.Min(names.Length, MostSeries); k++)
        {
            int length = series[k].Length;
            panels.Add(Draw($"{names[k]}: {series[k].Count(double.IsNaN)} samples filled", series[k], filled[k], 0, length));
            (int start, int gap) = LongestGap(series[k]);
            int margin = Math.Max(3 * gap, 100);
            if (length > LongSeries && gap > 0)
                panels.Add(Draw($"{names[k]}: the longest gap", series[k], filled[k], Math.Max(start - margin, 0),
                    Math.Min(start + gap + margin, length)));
        }
        Figure.Save(job, panels.Count > 0 ? panels : [new Plot()], height: 320);
    }

    private static Plot Draw(string title, double[] series, double[] filled, int from, int to)
    {
        var plot = new Plot();
        var line = plot.Add.Signal(filled[from..to], color: Figure.Known);
        line.Data.XOffset = from;
        line.MaximumMarkerSize = 0;
        Coordinates[] marks =
            [.. Enumerable.Range(from, to - from).Where(i => double.IsNaN(series[i])).Select(i => new Coordinates(i, filled[i]))];
        plot.Add.ScatterPoints(marks, Figure.Found).MarkerSize = 4;
        plot.Axes.Margins(horizontal: 0.01);
        plot.Title(title);
        plot.XLabel("sample");
        return plot;
    }

    private static (int Start, int Length) LongestGap(double[] series)
    {
        (int Start, int Length) longest = default;
        for (int i = 0, run = 0; i < series.Length; i++)
        {
            run = double.IsNaN(series[i]) ? run + 1 : 0;
            if (run > longest.Length)
                longest = (i + 1 - run, run);
        }
        return longest;
    }
}
