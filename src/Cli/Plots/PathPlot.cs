using ScottPlot;

namespace HpcDc.Cli;

/// <summary>The coefficients along a path and, below them, the validation curve.</summary>
internal static class PathPlot
{
    private const int MostCurves = 200, MostNamed = 10;

    public static void Save(Job job, RegressionPath path, CrossValidation? validation, RegressionModel model, Matrix features)
    {
        double chosenLambda = model.Penalty.Lambda;

        // Where the fits predict far worse than no features at all, they would dwarf everything of interest.
        int useful =
            validation?.Errors.ToList().FindLastIndex(error => error <= 1.5 * validation.Errors[0]) + 1 ?? path.Points.Count;
        PathPoint[] points = [.. path.Points.Take(useful).Where(point => point.Lambda > 0)];
        double[] deviations = [.. new DesignMatrix(features, new() { Intercept = true }).Norms];
        Vectors.Scale(1 / Math.Sqrt(features.Rows), deviations, deviations);
        double[] positions = Array.ConvertAll(points, point => Math.Log10(point.Lambda));
        Plot coefficients = Panel("Coefficients along the path", "coefficient × deviation of its column", chosenLambda);
        int drawn = 0;
        foreach (int feature in points.SelectMany(point => point.Selected.ToArray()).Distinct().Take(MostCurves))
        {
            double[] values = Array.ConvertAll(points, point =>
                point.Selected.Span.BinarySearch(feature) is >= 0 and int k ? point.Values.Span[k] * deviations[feature] : 0);
            var curve = coefficients.Add.ScatterLine(positions, values);
            curve.LineWidth = 1.5f;
            curve.LegendText = drawn++ < MostNamed ? model.NameOf(feature) : "";
        }
        coefficients.Legend.Alignment = Alignment.UpperRight;
        coefficients.Legend.BackgroundColor = Colors.White.WithAlpha(0.6);
        if (validation is null)
        {
            Figure.Save(job, [coefficients]);
            return;
        }

        Plot errors = Panel("Cross-validation, with one standard error", "held-out deviance", chosenLambda);
        int[] shown = [.. Enumerable.Range(0, Math.Min(points.Length, validation.Errors.Count))
            .Where(k => double.IsFinite(validation.StandardErrors[k]))];
        double[] xs = Array.ConvertAll(shown, k => positions[k]), ys = Array.ConvertAll(shown, k => validation.Errors[k]);
        errors.Add.ErrorBar(xs, ys, Array.ConvertAll(shown, k => validation.StandardErrors[k])).Color = Colors.LightGray;
        errors.Add.ScatterPoints(xs, ys, Figure.Known);
        Figure.Save(job, [coefficients, errors]);
    }

    private static Plot Panel(string title, string quantity, double chosenLambda)
    {
        var plot = new Plot();
        plot.Title(title);
        plot.XLabel("log10 lambda");
        plot.YLabel(quantity);
        if (chosenLambda > 0)
            plot.Add.VerticalLine(Math.Log10(chosenLambda), 1, Figure.Found, LinePattern.Dashed);
        return plot;
    }
}
