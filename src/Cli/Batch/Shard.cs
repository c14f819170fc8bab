using System.Globalization;

namespace HpcDc.Cli;

/// <summary>
/// Every <paramref name="Count"/>th job of a manifest, beginning with job <paramref name="Index"/>, counted from 0.
/// </summary>
internal readonly record struct Shard(int Index, int Count)
{
    public static Shard Whole => new(0, 1) { IsPart = false };

    /// <summary>Whether it was asked for as a shard, be it the only one, so that someone may be waiting for its mark.</summary>
    public bool IsPart { get; private init; } = true;

    /// <summary>Reads I/N; null if the text is anything else.</summary>
    public static Shard? Parse(string text) =>
        text.Split('/') is [string first, string second]
        && Natural(first) is int index && Natural(second) is int count && index < count
            ? new(index, count)
            : null;

    public bool Takes(long position) => position % Count == Index;

    public long ShareOf(long jobs) => (jobs + Count - 1 - Index) / Count;

    private static int? Natural(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;
}
