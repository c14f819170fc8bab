using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>The columns of a working set, in the order in which they joined. An intercept is always the first.</summary>
internal sealed class ActiveSet(DesignMatrix design)
{
    private readonly int[] columns = GC.AllocateUninitializedArray<int>(design.Dimension);
    private readonly bool[] isMember = new bool[design.Dimension];

    public int Count { get; private set; }

    public ReadOnlySpan<int> Columns => columns.AsSpan(0, Count);

    /// <summary>
    /// Counts the resets. Within one generation the set only grows, so what was computed for its columns stays true.
    /// </summary>
    public int Generation { get; private set; }

    public bool Contains(int column) => isMember[column];

    public void Add(int column)
    {
        if (!isMember[column])
            (isMember[column], columns[Count++]) = (true, column);
    }

    /// <summary>Orders the columns from a position on, so that reading them moves forwards through memory.</summary>
    public void SortFrom(int position) => columns.AsSpan(position, Count - position).Sort();

    [MethodImpl(Simd.Hot)]
    public void ResetToSupport(ReadOnlySpan<double> x)
    {
        Array.Clear(isMember);
        (Count, Generation) = (0, Generation + 1);
        if (design.HasIntercept)
            Add(design.Features);
        for (int j = 0; j < x.Length; j++)
        {
            if (x[j] != 0)
                Add(j);
        }
    }

    /// <summary>Copies the members' entries to the front of <paramref name="buffer"/>, and returns that part.</summary>
    [MethodImpl(Simd.Hot)]
    public Span<double> Gather(ReadOnlySpan<double> all, Span<double> buffer)
    {
        for (int k = 0; k < Count; k++)
            buffer[k] = all[columns[k]];
        return buffer[..Count];
    }

    [MethodImpl(Simd.Hot)]
    public void Scatter(ReadOnlySpan<double> members, Span<double> all)
    {
        for (int k = 0; k < Count; k++)
            all[columns[k]] = members[k];
    }
}
