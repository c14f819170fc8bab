namespace HpcDc.Formats;

/// <summary>Decides whether a table's commas are decimal separators or group thousands.</summary>
internal static class DecimalVote
{
    private const int EnoughVotes = 1000;

    /// <summary>
    /// The separator under which more cells are numbers; null if all are like 1,234, which is a number under both.
    /// </summary>
    public static byte? Take(TextFile text, TableLayout layout)
    {
        int forPoint = 0, forComma = 0;
        using LineReader lines = text.OpenLines();
        while (forPoint + forComma < EnoughVotes && layout.Separator.ReadRecord(lines))
        {
            ReadOnlySpan<byte> record = lines.Line;
            if (lines.Number < layout.FirstLine || CellValue.IsComment(record))
                continue;
            for (int position = 0; position <= record.Length;)
            {
                ReadOnlySpan<byte> cell = layout.Separator.Next(record, ref position).In(record);
                bool withPoint = CellValue.Parse(cell, (byte)'.', out _) == CellKind.Number;
                bool withComma = CellValue.Parse(cell, (byte)',', out _) == CellKind.Number;
                forPoint += withPoint && !withComma ? 1 : 0;
                forComma += withComma && !withPoint ? 1 : 0;
            }
        }
        return forComma > forPoint ? (byte)',' : forPoint > 0 ? (byte)'.' : null;
    }
}
