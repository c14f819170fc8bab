using System.Globalization;

namespace HpcDc.Cli;

/// <summary>The targets of a fit as the loss takes them, and for classes the labels that 0 and 1 stand for.</summary>
internal sealed record Targets(double[] Values, RegressionLoss Loss, string? Name = null, string[]? Classes = null)
{
    public static Targets OfColumn(Table table, int column, string path, RegressionLoss? loss, Action<string> note)
    {
        string name = table.ColumnNames[column];
        string Place(int row) => $"{path}, line {table.LineOf(row)}, column '{name}'";
        bool isNumeric = table.IsNumeric(column) ? !IsTruthValues(table, column) : Columns.IsMostlyNumbers(table, column);
        if (isNumeric || loss is RegressionLoss.Squared or RegressionLoss.Poisson)
            return OfNumbers(table.Numbers(column), Place, loss) with { Name = table.HasHeader ? name : null };
        if (loss is null)
            note($"The target '{name}' is text, so the loss is logistic.");

        // "Yes" and "yes" are one class, under the spelling that comes first.
        string?[] labels = table.Texts(column);
        if (Array.IndexOf(labels, null) is >= 0 and int missing)
            throw Missing(Place(missing));
        string[] classes =
            [.. labels.OfType<string>().Distinct(StringComparer.OrdinalIgnoreCase).Order(StringComparer.OrdinalIgnoreCase)];
        int[] codes = Array.ConvertAll(labels, label => Array.BinarySearch(classes, label, StringComparer.OrdinalIgnoreCase));
        return OfClasses(codes, classes, Place) with { Name = table.HasHeader ? name : null };
    }

    public static Targets OfNumbers(double[] values, Func<int, string> place, RegressionLoss? loss)
    {
        if (Array.FindIndex(values, double.IsNaN) is >= 0 and int missing)
            throw Missing(place(missing));
        if (loss == RegressionLoss.Poisson && Array.FindIndex(values, value => value < 0) is >= 0 and int negative)
            throw new UsageException($"{place(negative)}: the count is {values[negative]}, but a count cannot be negative.");
        if (loss != RegressionLoss.Logistic)
            return new(values, loss ?? RegressionLoss.Squared);

        double[] classes = [.. values.Distinct().Order()];
        return OfClasses(
            Array.ConvertAll(values, value => Array.BinarySearch(classes, value)),
            Array.ConvertAll(classes, label => label.ToString(CultureInfo.InvariantCulture)), place);
    }

    // A table reads True and False as 1 and 0, but as a target they are classes.
    private static bool IsTruthValues(Table table, int column) =>
        table.Numbers(column).All(value => value is 0 or 1) && table.Texts(column).All(cell => bool.TryParse(cell, out _));

    private static Targets OfClasses(int[] codes, string[] classes, Func<int, string> place)
    {
        if (classes.Length == 1)
            throw new UsageException($"{place(0)}: this and every other row is of the class '{classes[0]}'; two are needed.");
        if (classes.Length == 2)
            return new(Array.ConvertAll(codes, code => (double)code), RegressionLoss.Logistic, Classes: classes);
        int rarest = codes.CountBy(code => code).MinBy(pair => pair.Value).Key;
        throw new UsageException(
            $"{place(Array.IndexOf(codes, rarest))}: '{classes[rarest]}' is one of {classes.Length} classes " +
            $"({Columns.List(classes)}), but logistic regression takes two.");
    }

    private static UsageException Missing(string place) =>
        new($"{place}: the target is missing. Remove the row or give it a value.");
}
