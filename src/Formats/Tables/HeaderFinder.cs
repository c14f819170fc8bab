namespace HpcDc.Formats;

/// <summary>Tells titles, column names and units from data: they are words above columns that hold numbers.</summary>
internal sealed class HeaderFinder
{
    private readonly TextFile text;
    private readonly TableSample sample;
    private readonly List<SampleRecord> records;
    private readonly bool[] numeric;
    private readonly int usedWidth = 1;

    private HeaderFinder(TextFile text, TableSample sample)
    {
        (this.text, this.sample, records, numeric) = (text, sample, sample.Records, new bool[sample.Width]);
        for (int column = 0; column < numeric.Length; column++)
        {
            int numbers = 0, texts = 0;
            foreach (SampleRecord record in sample.Body)
            {
                numbers += record.Kind(column) == CellKind.Number ? 1 : 0;
                texts += record.Kind(column) == CellKind.Text ? 1 : 0;
            }
            numeric[column] = numbers > 0 && numbers >= texts;
        }
        foreach (SampleRecord record in sample.Regular)
            usedWidth = Math.Max(usedWidth, record.UsedWidth);
    }

    public static TableLayout Find(TextFile text)
    {
        TableSample sample = TableSample.Take(text);
        return sample.Records.Count > 0 ? new HeaderFinder(text, sample).Find() : throw text.File.Error("there are no rows of data.");
    }

    private TableLayout Find()
    {
        int data = text.Options.HasHeader == false ? records.FindIndex(record => record.Width == sample.Width || record.Texts == 0)
            : records.FindIndex(IsData);
        int header = text.Options.HasHeader == false ? -1 : ChooseHeader(data);
        if (header < 0)
            return WithoutHeader(data < 0 ? records.IndexOf(sample.Regular[0]) : data);

        NoticeSkipped(0, header, "above the header");
        int first = header + 1;
        while (first < data && sample.Width > 1 && records[first].Numbers == 0 && !records[first].HasDigit(0))
            first++;
        if (first < data && IsUnits(records[first]))
            first++;
        NoticeSkipped(header + 1, first, "below the header");
        return WithHeader(records[header], first, records[first - 1].Line + 1);
    }

    /// <summary>The record that names the columns, among those above the first that is surely data; -1 if none does.</summary>
    private int ChooseHeader(int data)
    {
        int best = -1, mostNames = 0;
        for (int i = 0; i < (data < 0 ? records.Count : data); i++)
        {
            SampleRecord record = records[i];
            if (!SpansColumns(record) || (best >= 0 && IsUnits(record)))
                continue;
            if (text.Options.HasHeader is null && CountAboveNumbers(record, CellKind.Number) > 0 && !IsNumberedHeader(record))
                continue;

            // Of two full rows the later is the header and the earlier a title, unless all rows are words or this one has numbers.
            int names = record.DistinctCells();
            if (names > mostNames || (names == mostNames && data >= 0 && record.Numbers == 0 && !record.HasDigit(0)))
                (best, mostNames) = (i, names);
        }
        if (best < 0 && text.Options.HasHeader == true)
            return Math.Max(data, 0);
        bool isPaddedTitle = best >= 0 && mostNames == 1 && usedWidth > 2 && records[best].UsedWidth == 1;
        return text.Options.HasHeader is null && best >= 0 && (isPaddedTitle || records[best].Texts + records[best].Numbers == 0) ? -1 : best;
    }

    private TableLayout WithHeader(SampleRecord header, int first, int firstLine)
    {
        int shift = header.Width == usedWidth - 1 && HasRowNames() ? 1 : 0;
        int width = header.Width + shift < usedWidth ? header.Width : Math.Max(usedWidth, header.UsedWidth);
        string[] names = new string[width];
        for (int column = 0; column < width; column++)
            names[column] = column < shift ? "" : header.Text(text, column - shift);
        if (header.Numbers > 0 && text.Options.HasHeader is null && names[0].Length > 0)
            text.File.Notice($"line {header.Line} was read as column names; give --header no if it is data.");
        return new(sample.Separator, width, firstLine, names, RoleOfFirstColumn(first));
    }

    private TableLayout WithoutHeader(int first)
    {
        SampleRecord top = records[first];
        if (text.Options.HasHeader is null)
        {
            for (int i = 0; i < first; i++)
                RefuseIfNoTitle(records[i], top);
            if (first == 0 && sample.LastLeadingComment is { Width: > 1, Numbers: 0 } names && names.Width == usedWidth)
                return WithHeader(names, 0, names.Line + 1);
            if (top.Numbers >= 3 && CountsUpFrom(top) == 0)
                text.File.Notice($"line {top.Line} was read as data; give --header yes if it numbers the columns.");
        }
        NoticeSkipped(0, first, "above the data");

        // A blank line at the very top of a single column is its first sample.
        int firstLine = first == 0 && sample.LastLeadingComment is null ? 1 : top.Line;
        return new(sample.Separator, top.Width == sample.Width ? usedWidth : top.UsedWidth, firstLine, null, RoleOfFirstColumn(first));
    }

    private void RefuseIfNoTitle(SampleRecord record, SampleRecord top)
    {
        if (record.Width == sample.Width && CountAboveNumbers(record, CellKind.Number) > 0 && 2 * record.Filled > usedWidth)
        {
            int column = 0;
            while (column < record.Width - 1 && !(numeric[column] && record.Kind(column) == CellKind.Text))
                column++;
            throw new TableLayout(sample.Separator, sample.Width, 1, null, default).Error(text.File, record.Line, column,
                $"{text.Quote(record[column])} is not a number, but other cells of the line are. If it names the columns, give --header yes.");
        }
        if (record.Line + 1 == top.Line && record.Filled > 1 && !sample.Separator.IsSpaces)
        {
            throw text.File.Error(top.Line, $"there are {top.Width} cells, but line {record.Line} has {record.Width}. "
                + "Give --header no if that line is a title, or --delimiter if the cells were split wrongly.");
        }
    }

    private bool IsData(SampleRecord record)
    {
        if (record.Width != sample.Width)
            return record.Texts == 0 && !(record.Width == usedWidth - 1 && IsNumberedHeader(record));
        bool isLabelAboveDates = record.Kind(0) == CellKind.Text && !record.HasDigit(0) && sample.Body.TrueForAll(row => row.HasDigit(0));
        return CountAboveNumbers(record, CellKind.Text) == 0
            && (CountAboveNumbers(record, CellKind.Number) > 0 || record.Texts == 0)
            && !(isLabelAboveDates && record.Filled == 2 && records.IndexOf(record) < records.FindIndex(IsAllNames))
            && !IsNumberedHeader(record);
    }

    private bool IsAllNames(SampleRecord record) => record.Texts >= usedWidth && record.Width == sample.Width;

    private bool SpansColumns(SampleRecord record) => record.Width == sample.Width
        || (record.Width >= usedWidth && record.UsedWidth <= sample.Width)
        || (record.Width == usedWidth - 1 && HasRowNames() && (record.Width > 1 || record.Bytes[0] == '"'));

    /// <summary>R leaves the column of row names out of the header.</summary>
    private bool HasRowNames()
    {
        List<SampleRecord> rows = sample.Regular;
        bool counted = rows[0].Count(0) is 0 or 1 && rows[^1].Count(0) == rows[0].Count(0) + rows.Count - 1 && sample.Separator.IsSpaces;
        return counted || rows.TrueForAll(row => row.Bytes[0] == '"');
    }

    /// <summary>Names that are numbers: the 0, 1, 2 that pandas gives unnamed columns, or a run of years.</summary>
    private bool IsNumberedHeader(SampleRecord record)
    {
        int index = records.IndexOf(record);
        if (index + 1 == records.Count || (index > 0 && records[index - 1].Numbers > 0))
            return false;
        long from = CountsUpFrom(record);
        if (from is >= 1900 and <= 2100)
            return record.Numbers >= 2 && !record.HasDigit(0);
        if (from != 0)
            return false;
        SampleRecord below = records[index + 1];
        bool aboveFractions = record.Numbers >= 3;
        for (int column = 0; column < record.Width; column++)
            aboveFractions &= record.Kind(column) != CellKind.Number || below[column].ContainsAny(".,"u8);
        return aboveFractions
            || (record[0].IsEmpty && record.Filled == record.Width - 1 && (below.Count(0) == 0 || below.Kind(0) == CellKind.Text))
            || (record.Numbers >= 2 && record.Kind(0) == CellKind.Number && CountAboveNumbers(record, CellKind.Text) > 0);
    }

    /// <summary>The first of a record's numbers if they are whole and consecutive, otherwise -1.</summary>
    private static long CountsUpFrom(SampleRecord record)
    {
        long first = -1, seen = 0;
        for (int column = 0; column < record.Width; column++)
        {
            if (record.Kind(column) != CellKind.Number)
                continue;
            first = seen == 0 ? record.Count(column) : first;
            if (first < 0 || record.Count(column) != first + seen++)
                return -1;
        }
        return first;
    }

    private bool IsUnits(SampleRecord record)
    {
        const string Common = " % s ms min h d Hz kHz V kV mV A mA W kW MW Wh kWh MWh kVA m mm cm km m/s km/h g kg mg t l ml "
            + "°C °F K Pa hPa kPa bar dB ppm USD EUR GBP $ € £ pcs unit units ";
        int units = 0;
        for (int column = 0; column < numeric.Length; column++)
        {
            if (!numeric[column] || record.Kind(column) == CellKind.Missing)
                continue;
            string cell = record.Text(text, column);
            units += cell is ['(' or '[', .., ')' or ']'] || Common.Contains($" {cell} ", StringComparison.Ordinal) ? 1 : -1;
        }
        return units > 0 && record.Numbers == 0;
    }

    private int CountAboveNumbers(SampleRecord record, CellKind kind)
    {
        int count = 0;
        for (int column = 0; column < numeric.Length; column++)
            count += numeric[column] && record.Kind(column) == kind ? 1 : 0;
        return count;
    }

    private FirstColumnRole RoleOfFirstColumn(int first)
    {
        if (!numeric[0])
            return FirstColumnRole.Labels;
        double previous = double.NegativeInfinity;
        for (int i = first; i < records.Count; i++)
        {
            if (!NumberParser.TryParse(records[i][0], out double value) || value < previous)
                return FirstColumnRole.Values;
            previous = value;
        }
        const int TooManyForChance = 8;
        bool counts = records.Count - first >= TooManyForChance || (first < records.Count && records[first].Count(0) is 0 or 1);
        return counts ? FirstColumnRole.Counter : FirstColumnRole.Values;
    }

    private void NoticeSkipped(int from, int to, string where)
    {
        if (from >= to)
            return;
        string lines = to - from == 1 ? $"line {records[from].Line}" : $"lines {records[from].Line} to {records[to - 1].Line}";
        text.File.Notice($"skipped {lines} {where}: {text.Quote(records[from].Bytes)}.");
    }
}
