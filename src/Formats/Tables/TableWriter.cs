using System.Text;

namespace HpcDc.Formats;

/// <summary>Writes delimited text.</summary>
internal static class TableWriter
{
    public static void Write(Stream stream, DenseMatrix matrix, IReadOnlyList<string>? names, char delimiter)
    {
        if (names is not null)
            stream.Write(Encoding.UTF8.GetBytes(
                string.Join(delimiter, names.Select(name => QuoteIfNeeded(name, delimiter))) + "\n"));
        ReadOnlyMatrixSpan values = matrix.Span;
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int column = 0; column < matrix.Columns; column++)
            {
                stream.WriteNumber(values[row, column]);
                stream.WriteByte((byte)(column + 1 < matrix.Columns ? delimiter : '\n'));
            }
        }
    }

    /// <summary>Copies a table's text, changing only the cells for which <paramref name="replacements"/> has a number.</summary>
    public static void Rewrite(Stream stream, TableLoader table, double[]?[] replacements)
    {
        Separator separator = table.Layout.Separator;
        byte point = table.Parser.Point;
        using LineReader lines = table.Text.OpenLines();
        for (int row = 0; separator.ReadRecord(lines);)
        {
            ReadOnlySpan<byte> record = lines.Line;
            int copied = 0;
            if (row < table.Lines.Count && lines.Number == table.Lines[row])
            {
                for (int column = 0, position = 0; column < replacements.Length; column++)
                {
                    Cell cell = separator.Next(record, ref position);
                    if (replacements[column]?[row] is not { } value || double.IsNaN(value))
                        continue;
                    ReadOnlySpan<byte> quote = cell.IsQuoted || point == separator.Delimiter ? "\""u8 : [];
                    stream.Write(record[copied..cell.Start]);
                    stream.Write(quote);
                    stream.WriteNumber(value, point);
                    stream.Write(quote);
                    copied = cell.End;
                }
                row++;
            }
            stream.Write(record[copied..]);
            stream.Write(lines.Ending);
        }
    }

    public static string QuoteIfNeeded(string text, char delimiter) =>
        text.AsSpan().ContainsAny(['"', ',', ';', '\r', '\n']) || text.AsSpan().ContainsAny(delimiter, '\t', '|')
        || text is ['#' or '%' or '/' or '`', ..]
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
}
