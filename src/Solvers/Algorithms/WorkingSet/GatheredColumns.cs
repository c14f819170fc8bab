using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>
/// The members' columns of a dense design, centred, scaled and side by side. They are kept while they fit in the buffer,
/// and beyond that gathered anew for each use, a panel of rows at a time.
/// </summary>
internal sealed class GatheredColumns(DesignMatrix design, ActiveSet set, long bufferLength, WorkerTeam team)
{
    private readonly AlignedBuffer buffer = AlignedBuffer.Uninitialized(bufferLength);
    private int kept, keptGeneration;

    /// <summary>The rows in each panel but the last.</summary>
    public int PanelRows => AllFit ? design.Rows : buffer.Length / set.Count & -8;

    private bool AllFit => (long)AlignedBuffer.RoundUp(design.Rows) * set.Count <= buffer.Length;

    public ReadOnlyMatrixSpan Panel(int firstRow)
    {
        int rows = Math.Min(PanelRows, design.Rows - firstRow);
        var panel = new MatrixSpan(buffer, rows, set.Count, MatrixLayout.ColumnMajor, AlignedBuffer.RoundUp(rows));
        int first = AllFit && keptGeneration == set.Generation ? kept : 0;
        if (first < set.Count)
        {
            var job = new Gathering(design, set.Columns[first..], firstRow, panel.Lines(first, set.Count - first));
            team.Run(job, team.PartsFor(4L * rows * (set.Count - first)));
        }
        (kept, keptGeneration) = (AllFit ? set.Count : 0, set.Generation);
        return panel;
    }

    private readonly ref struct Gathering(DesignMatrix design, ReadOnlySpan<int> columns, int firstRow, MatrixSpan panel) : ITeamJob
    {
        private readonly ReadOnlySpan<int> columns = columns;
        private readonly MatrixSpan panel = panel;

        public void Run(int part, int parts)
        {
            (int start, int count) = WorkerTeam.Share(panel.Rows, part, parts);
            ReadOnlyMatrixSpan source = ((DenseMatrix)design.Matrix).Span.Block(firstRow + start, 0, count, design.Features);
            MatrixSpan target = panel.Block(start, 0, count, panel.Columns);
            int intercepts = columns[0] == design.Features ? 1 : 0;
            if (intercepts == 1)
                target.Line(0).Fill(1);
            DenseKernels.GatherColumns(source, columns[intercepts..], target.Lines(intercepts, columns.Length - intercepts));
            for (int k = intercepts; k < columns.Length && !design.IsPlain; k++)
                Simd.Sweep(new Standardizing(design.Centers[columns[k]], design.InverseScales[columns[k]], target.Line(k)), count);
        }
    }

    private readonly ref struct Standardizing(double center, double inverseScale, Span<double> column) : ISweep
    {
        private readonly Span<double> column = column;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T> =>
            (inverseScale * (T.Load(column, i) - T.Of(center))).Store(column, i);
    }
}
