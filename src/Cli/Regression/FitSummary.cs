namespace HpcDc.Cli;

/// <summary>What fit says about the model that it wrote.</summary>
internal static class FitSummary
{
    private const int MostListed = 200;

    public static void AddTo(Report report, RegressionModel model, RegressionPath? path, CrossValidation? validation)
    {
        report.Add("loss", Flags.Spell(model.Loss));
        report.Add("penalty", Penalty.NameOf(model.Penalty.Kind));
        report.Add("lambda", model.Penalty.Lambda);
        if (path is not null)
        {
            report.Add("path", new Fields
            {
                { "lambdas", path.Points.Count },
                { "converged", path.Points.Count(point => point.Result.Converged) },
                { "end", Flags.Spell(path.End) },
            });
        }
        if (validation is not null)
        {
            int k = validation.Path.Points.TakeWhile(point => point.Lambda != model.Penalty.Lambda).Count();
            report.Add("validation", new Fields
            {
                { "error", validation.Errors[k] },
                { "standardError", validation.StandardErrors[k] },
                { "folds", Flags.Spell(validation.Status) },
            });
        }

        int[] selected = [.. Enumerable.Range(0, model.Coefficients.Length).Where(j => model.Coefficients[j] != 0)];
        Fields Feature(int j) => new() { { "feature", model.NameOf(j) }, { "coefficient", model.Coefficients[j] } };
        report.Add("positiveClass", model.Classes?[1]);
        report.Add("intercept", model.Intercept);
        report.Add("nonzeros", selected.Length);
        if (selected.Length <= MostListed)
            report.Add("selected", Array.ConvertAll(selected, Feature));
    }

    public static IEnumerable<string> Warnings(
        RegressionModel model, TrainingData data, SolveResult result, CrossValidation? validation)
    {
        if (validation is
            {
                Path: { End: PathEnd.Complete, Points: [_, _, .., PathPoint last] },
                Errors: [.., double before, double final]
            }
            && validation.Best == last && final < 0.999 * before)
        {
            yield return "The validation error is still falling at the last lambda. A smaller --path-ratio would look further.";
        }
        if (model.Penalty.Kind == PenaltyKind.CappedL1MinusL2 && !result.Converged)
            yield return "capped-l1-l2 is unbounded below, so there may be no minimum to converge to.";
        if (model.Loss == RegressionLoss.Logistic && !(model.Penalty.IsConvex && model.Penalty.Lambda > 0)
            && Separates(model, data))
        {
            yield return "The selected features separate the classes, wholly or in part, so the size of the coefficients " +
                "means little. --penalty l1 or elastic-net keeps them bounded.";
        }
    }

    private static bool Separates(RegressionModel model, TrainingData data)
    {
        double[] values = new double[data.Features.Rows];
        data.Features.Multiply(model.Coefficients, values);
        if (values.Any(linear => Math.Abs(linear + model.Intercept) > 200))
            return true;
        model.Predict(data.Features, values);
        return Vectors.Distance(values, data.Targets.Values) < 0.01;
    }
}
