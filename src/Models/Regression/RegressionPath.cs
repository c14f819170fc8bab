namespace HpcDc.Models;

/// <summary>Why a path has the length that it has.</summary>
public enum PathEnd
{
    /// <summary>Every λ was solved.</summary>
    Complete,

    /// <summary>The classes are all but separated, so a smaller λ would only inflate the coefficients.</summary>
    Separated,

    /// <summary>The last point ran out of time, was cancelled or diverged; its status says which.</summary>
    Interrupted,
}

/// <summary>The fit at one λ of a path.</summary>
/// <param name="Lambda">The strength.</param>
/// <param name="Result">How its solve ended.</param>
/// <param name="Intercept">The intercept, in the data's units.</param>
/// <param name="Selected">The features whose coefficients are not zero, in increasing order.</param>
/// <param name="Values">Their coefficients, in the data's units.</param>
public sealed record PathPoint(
    double Lambda, SolveResult Result, double Intercept, ReadOnlyMemory<int> Selected, ReadOnlyMemory<double> Values)
{
    /// <summary>Writes every coefficient, the zeros included.</summary>
    public void CopyTo(Span<double> coefficients)
    {
        coefficients.Clear();
        for (int k = 0; k < Selected.Length; k++)
            coefficients[Selected.Span[k]] = Values.Span[k];
    }

    internal static PathPoint Of(double lambda, SolveResult result, double intercept, double[] coefficients)
    {
        int[] selected = new int[coefficients.Length - coefficients.AsSpan().Count(0.0)];
        double[] values = new double[selected.Length];
        for (int j = 0, k = 0; k < selected.Length; j++)
        {
            if (coefficients[j] != 0)
                (selected[k], values[k++]) = (j, coefficients[j]);
        }
        return new(lambda, result, intercept, selected, values);
    }
}

/// <summary>Fits at decreasing λ, each started from the one before.</summary>
/// <param name="Points">The fits, at least one.</param>
/// <param name="End">Why there are no more.</param>
public sealed record RegressionPath(IReadOnlyList<PathPoint> Points, PathEnd End);

/// <summary>A path on all the rows, and how well each of its λ predicted rows that were held out.</summary>
/// <param name="Path">The path.</param>
/// <param name="Errors">
/// The mean deviance on held-out rows (for the squared loss, the mean squared error), for the λ that every fold reached.
/// </param>
/// <param name="StandardErrors">The standard error of each over the folds.</param>
/// <param name="Best">The point of least error.</param>
/// <param name="WithinOneStandardError">The point of largest λ whose error is within one standard error of the least.</param>
/// <param name="Status">The worst status of the folds' solves as far as just past the best λ, or of one that was cut short.</param>
public sealed record CrossValidation(
    RegressionPath Path, IReadOnlyList<double> Errors, IReadOnlyList<double> StandardErrors, PathPoint Best,
    PathPoint WithinOneStandardError, SolveStatus Status);
