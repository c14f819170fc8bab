using System.Globalization;

namespace HpcDc.Cli.Tests;

public sealed class ImputeCommandTests : IDisposable
{
    private readonly ToolRunner tool = new();

    public void Dispose() => tool.Dispose();

    [Fact]
    public void The_four_blanks_of_the_real_load_are_filled_and_nothing_else_changes()
    {
        string path = Needs.Shared("data/load.csv");
        Assert.Empty(tool.Run("impute -o filled.csv", path).Error);
        (string Before, string After)[] changed =
            [.. File.ReadLines(path).Zip(File.ReadLines(tool.Folder["filled.csv"])).Where(pair => pair.First != pair.Second)];
        Assert.Equal(["154,92,", "154,93,", "154,94,", "154,95,"], changed.Select(pair => pair.Before));
        Assert.All(changed, pair => Assert.InRange(Number(pair.After[pair.Before.Length..]), 4.58, 20.55));
    }

    [Fact]
    public void Several_columns_are_filled_in_the_dialect_of_the_file()
    {
        string Line(int i, bool gaps) =>
            $"\"site, {i}\";{(gaps && i is > 99 and < 110 ? "" : Cell(i))};{(gaps && i == 50 ? "NA" : Cell(i + 7))}\r\n"
                .Replace('.', ',');
        string Text(bool gaps) => "name;a;b\r\n" + string.Concat(Enumerable.Range(0, 400).Select(i => Line(i, gaps)));
        tool.Folder.Write("s.csv", Text(gaps: true));
        Assert.Equal(2, tool.Json("impute s.csv -o f.csv --threads 2 --plot f.png").GetProperty("columns").GetArrayLength());

        string[] expected = Text(gaps: false).Split("\r\n"), actual = File.ReadAllText(tool.Folder["f.csv"]).Split("\r\n");
        Assert.Equal(11, expected.Zip(actual).Count(pair => pair.First != pair.Second));
        Assert.Equal(Wave(105), Number(actual[106].Split(';')[1].Replace(',', '.')), 0.05);
    }

    [Theory]
    [InlineData("time")]
    [InlineData("counter")]
    [InlineData("date,clock")]
    [InlineData("year,month,day,hour")]
    [InlineData("ts")]
    [InlineData("month")]
    [InlineData("day,slot")]
    public void Absent_rows_are_reported_and_count_as_gaps(string axis)
    {
        // Were the rows taken as adjacent, the blank beside the absent ones would be filled from the wrong phase.
        string Time(int i) => axis switch
        {
            "time" => Hour(i, "s"),
            "date,clock" => Hour(i, "yyyy-MM-dd,HH:mm"),
            "year,month,day,hour" => Hour(i, "yyyy,M,d,H"),
            "ts" => $"{1_700_000_000 - 3600 * i + i % 3}",
            "month" => $"{(1950 + i / 12) * 100 + i % 12 + 1}",
            "counter" => $"{i}",
            _ => $"{i / 24},{i % 24}",
        };
        tool.Folder.Write("s.csv", $"{axis},v\n" + string.Concat(
            Enumerable.Range(0, 600).Where(i => i is < 301 or > 312).Select(i => $"{Time(i)},{(i == 300 ? "" : Cell(i))}\n")));
        Outcome outcome = tool.Run("impute s.csv -o f.csv");
        string[] lines = File.ReadAllLines(tool.Folder["f.csv"]);
        Assert.Contains($"12 rows are absent, the first before line {(axis == "ts" ? 302 : 303)}", outcome.Error);
        Assert.Equal(589, lines.Length);
        Assert.Equal(Wave(300), Number(lines[301].Split(',')[^1]), 0.05);
    }

    [Theory]
    [InlineData("t", "0 1 2 3.5 4.5", "the spacing is uneven: the step before line 5")]
    [InlineData("period", "2020Q1 2020Q2 2020Q3 2020Q4 2021Q1", "could not be read")]
    [InlineData("month", "7 8 9 10 11 12 1 2 3 4 5 6", "starts again")]
    [InlineData(
        "time", "2024-10-27T00:00 2024-10-27T01:00 2024-10-27T02:00 2024-10-27T02:00 2024-10-27T03:00", "set back at line 5")]
    public void An_irregular_time_is_reported_and_the_rows_keep_their_order(string name, string times, string message)
    {
        tool.Folder.Write(
            "s.csv", $"{name},v\n" + string.Concat(times.Split(' ').Select((time, i) => $"{time},{(i == 3 ? null : i)}\n")));
        Assert.Contains(message, tool.Run("impute s.csv -o f.csv").Error);
        Assert.Equal(3, Table.Read(tool.Folder["f.csv"]).Numbers(1)[3], 1e-9);
    }

    [Fact]
    public void A_temperature_called_T_is_filled()
    {
        tool.Folder.Write(
            "s.csv", "T,rh\n" + string.Concat(Enumerable.Range(0, 99).Select(i => $"{(i == 9 ? "" : Cell(i))},{Cell(i + 5)}\n")));
        Assert.Equal("T", tool.Json("impute s.csv -o f.csv").GetProperty("columns")[0].GetProperty("name").GetString());
    }

    [Fact]
    public void Only_denoising_changes_what_was_observed()
    {
        double[] series = [.. Enumerable.Range(0, 300).Select(i => i == 9 ? double.NaN : Wave(i) + i % 2 * 1e-3)];
        tool.Save("s.npy", series);
        tool.Json("impute s.npy -o f.npy");
        tool.Json("impute s.npy -o d.npy --denoise --lambda 0.1 --start f.npy");
        Assert.Equal(299, series.Zip(tool.Load("f.npy")).Count(pair => pair.First == pair.Second));
        Assert.Equal(0, series.Zip(tool.Load("d.npy")).Count(pair => pair.First == pair.Second));
    }

    [Fact]
    public void Bad_input_exits_with_2_and_names_the_column()
    {
        tool.Folder.Write("empty.csv", "t,a,b\n0,1,\n1,,\n2,3,\n");
        tool.Folder.Write("word.csv", "t,a\n0,1\n1,oops\n2,\n3,4\n4,5\n");
        tool.AssertRefused("impute empty.csv -o f.csv", "column 'b' is missing");
        tool.AssertRefused("impute empty.csv --column c -o f.csv", "no column 'c'", "t, a, b");
        tool.AssertRefused("impute word.csv -o f.csv", "line 3", "oops");
    }

    private static string Hour(int i, string format) =>
        new DateTime(2024, 2, 20).AddHours(i).ToString(format, CultureInfo.InvariantCulture);

    private static double Wave(int i) => 5 + Math.Sin(2 * Math.PI * i / 24);

    private static string Cell(int i) => Wave(i).ToString("F4", CultureInfo.InvariantCulture);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
