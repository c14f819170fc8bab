using System.Diagnostics;

namespace HpcDc.Models;

/// <summary>K-fold cross-validation of a path. A fold gives its held-out rows weight zero, so the matrix is never copied.</summary>
internal sealed class CrossValidator
{
    private readonly RegressionData data;
    private readonly double[] targets;
    private readonly int[] foldOfRow;
    private readonly int folds;

    public CrossValidator(RegressionData data, double[] targets, PathOptions options)
    {
        (this.data, this.targets) = (data, targets);
        int[] rows = [.. Enumerable.Range(0, targets.Length).Where(row => data.Weights[row] > 0)];
        if (rows.Length < 3)
            throw new ArgumentException(
                $"Cross-validation needs at least 3 rows, but there are {rows.Length}. Give a lambda instead.");

        // Dealing out one class after the other gives every fold its share of each. For counts, the classes are zero and more.
        new Random(options.Seed).Shuffle(rows);
        if (data.Options.Loss != RegressionLoss.Squared)
        {
            rows = [.. rows.OrderBy(row => targets[row] > 0)];
            int positive = rows.Count(row => targets[row] > 0);
            if (positive < 2 || (data.Options.Loss == RegressionLoss.Logistic && rows.Length - positive < 2))
                throw new ArgumentException(
                    "Cross-validation needs two rows of each class, or two counts above zero. Give a lambda instead.");
        }

        (folds, foldOfRow) = (Math.Min(options.Folds, rows.Length), new int[targets.Length]);
        for (int i = 0; i < rows.Length; i++)
            foldOfRow[rows[i]] = i % folds;
    }

    public CrossValidation Validate(RegressionPath path, SolveOptions limits, CancellationToken token)
    {
        long startedAt = Stopwatch.GetTimestamp();
        double[] lambdas = [.. path.Points.Select(point => point.Lambda)];
        var scores = new FoldScores[folds];
        Parallel.For(0, folds, new() { MaxDegreeOfParallelism = data.Options.Threads }, fold =>
            scores[fold] = Score(fold, lambdas, limits.After(startedAt) with { Observer = null }, token));

        // As glmnet: folds count by their weight, in the mean and in its standard error.
        double[] errors = [.. Enumerable.Range(0, scores.Min(fold => fold.Errors.Count))
            .Select(k => scores.Sum(fold => fold.Weight * fold.Errors[k]))];
        double[] spreads = [.. errors.Select(
            (mean, k) => Math.Sqrt(scores.Sum(fold => fold.Weight * Math.Pow(fold.Errors[k] - mean, 2)) / (folds - 1)))];
        int best = Array.IndexOf(errors, errors.Min());
        int simplest = Array.FindIndex(errors, error => !(error > errors[best] + spreads[best]));

        // A limit far beyond the best λ has no bearing on the choice.
        SolveStatus status =
            scores.Max(fold => fold.Statuses.Where((solve, k) => k <= best + 3 || solve > SolveStatus.IterationLimit).Max());
        return new(path, errors, spreads, path.Points[best], path.Points[simplest], status);
    }

    private FoldScores Score(int fold, double[] lambdas, SolveOptions limits, CancellationToken token)
    {
        double[] training = [.. data.Weights.Select((weight, row) => foldOfRow[row] == fold ? 0 : weight)];
        double[] heldOut = [.. data.Weights.Select((weight, row) => weight - training[row])];
        double[] predictions = new double[targets.Length];
        var workspace = new RegressionWorkspace(new(data.Design.Matrix, training, data.Penalty, data.Options), WorkerTeam.Solo);
        workspace.SetTargets(targets);
        RowLoss test = data.CreateLoss(heldOut);
        test.SetTargets(targets);

        // A deviance is twice the loss above that of a perfect fit, which is zero except for counts.
        double perfect = data.Options.Loss != RegressionLoss.Poisson
            ? 0
            : targets.Select((y, row) => y > 0 ? heldOut[row] * y * (1 - Math.Log(y)) : 0).Sum();
        var scores = new FoldScores(heldOut.Sum());
        PathEnd end = workspace.FollowPath(lambdas, stopIfSeparated: true, limits, (_, result) =>
        {
            workspace.ReadPredictions(predictions);
            double error = 2 * (test.Value(predictions) - perfect) / scores.Weight;
            scores.Errors.Add(double.IsNaN(error) ? double.PositiveInfinity : error);
            scores.Statuses.Add(result.Status);
        }, token);

        // Once a fold is separated, its last model stands for all smaller λ.
        if (end == PathEnd.Separated)
            scores.Errors.AddRange(Enumerable.Repeat(scores.Errors[^1], lambdas.Length - scores.Errors.Count));
        return scores;
    }

    private sealed record FoldScores(double Weight)
    {
        public List<double> Errors { get; } = [];

        public List<SolveStatus> Statuses { get; } = [];
    }
}
