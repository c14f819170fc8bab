namespace HpcDc.Models;

/// <summary>A fitted regression: what MODEL.json holds. It is immutable, and predicts without allocating.</summary>
public sealed class RegressionModel
{
    private readonly double[] coefficients;

    /// <param name="loss">The loss that it was fitted with, which decides the link.</param>
    /// <param name="penalty">The penalty that it was fitted with.</param>
    /// <param name="coefficients">w, in the data's units and column order.</param>
    /// <param name="intercept">c.</param>
    public RegressionModel(RegressionLoss loss, Penalty penalty, ReadOnlySpan<double> coefficients, double intercept)
    {
        ArgumentNullException.ThrowIfNull(penalty);
        Check.Positive(coefficients.Length, "The number of coefficients");
        Check.Finite(coefficients);
        Check.Finite([intercept], nameof(intercept));
        (Loss, Penalty, this.coefficients, Intercept) = (loss, penalty, coefficients.ToArray(), intercept);
    }

    /// <summary>The loss that it was fitted with.</summary>
    public RegressionLoss Loss { get; }

    /// <summary>The penalty that it was fitted with, and its λ.</summary>
    public Penalty Penalty { get; }

    /// <summary>w, in the data's units and column order.</summary>
    public ReadOnlySpan<double> Coefficients => coefficients;

    /// <summary>c.</summary>
    public double Intercept { get; }

    /// <summary>The name of each column, or null if they have none and are matched by position.</summary>
    public IReadOnlyList<string>? Features { get; init => field = Names(value, coefficients.Length, nameof(Features)); }

    /// <summary>If it was fitted to a LIBSVM file, the index of that file's first feature.</summary>
    public int? IndexBase { get; init; }

    /// <summary>For the logistic loss, the labels of class 0 and class 1.</summary>
    public IReadOnlyList<string>? Classes { get; init => field = Names(value, 2, nameof(Classes)); }

    /// <summary>The name of the column that it predicts.</summary>
    public string? Target { get; init; }

    /// <summary>
    /// Whether the penalty applied to standardised columns. It says what λ means, and does not affect predictions.
    /// </summary>
    public bool Standardized { get; init; } = true;

    /// <summary>Reads a model written by this or any earlier version.</summary>
    /// <exception cref="InvalidDataException">The content is not a model, or is of a later format.</exception>
    public static RegressionModel Load(Stream stream) => ModelFile.Read(stream);

    /// <summary>Writes the model as JSON, and leaves the stream open.</summary>
    public void Save(Stream stream) => ModelFile.Write(stream, this);

    /// <summary>The name of a feature, or else its LIBSVM index, or else "column1", "column2" and so on.</summary>
    public string NameOf(int feature) =>
        Features?[feature] ?? (IndexBase is int first ? $"{first + feature}" : $"column{feature + 1}");

    /// <summary>The expected target of one row: a value, the probability of class 1, or a count.</summary>
    public double Predict(ReadOnlySpan<double> row)
    {
        Check.Length(row, coefficients.Length);
        double linear = Vectors.Dot(coefficients, row);
        if (!double.IsFinite(linear))
            Check.Finite(row);
        return Mean(linear);
    }

    /// <summary>The expected target of every row.</summary>
    public void Predict(Matrix rows, Span<double> predictions)
    {
        ArgumentNullException.ThrowIfNull(rows);
        if (rows.Columns != coefficients.Length)
            Check.Fail(nameof(rows), $"The matrix has {rows.Columns} columns, but the model has {coefficients.Length} features.");
        Check.Length(predictions, rows.Rows);
        rows.Multiply(coefficients, predictions);
        if (Vectors.IndexOfNonFinite(predictions) >= 0)
            Check.Finite(rows);
        foreach (ref double prediction in predictions)
            prediction = Mean(prediction);
    }

    private static string[]? Names(IReadOnlyList<string>? names, int count, string what) => names is null ? null
        : names.Count == count && names.All(name => name is not null) ? [.. names]
        : throw new ArgumentException($"{what} must be {count} names, but there are {names.Count(name => name is not null)}.");

    private double Mean(double linear) => Loss switch
    {
        RegressionLoss.Logistic => 1 / (1 + Math.Exp(-(linear + Intercept))),
        RegressionLoss.Poisson => Math.Exp(linear + Intercept),
        _ => linear + Intercept,
    };
}
