namespace HpcDc.Native;

/// <summary>As many complex transforms at once as a register has lanes, so that no butterfly needs a shuffle.</summary>
internal abstract unsafe class LaneFft<T>(int length) where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// Where <see cref="Forward"/> leaves each frequency. Callers copy the result anyway, and sort it as they do.
    /// </summary>
    public int[] Positions { get; } = new int[length];

    public static LaneFft<T> Create(int length) =>
        FftCost.OfChirp(length) < FftCost.OfRadices(length) ? new ChirpLaneFft<T>(length) : new RadixLaneFft<T>(length);

    /// <summary>Room for <paramref name="count"/> pairs.</summary>
    public static AlignedBuffer Allocate(long count) => AlignedBuffer.Uninitialized(count * 2 * T.Count);

    /// <summary>The unscaled forward transform, in place.</summary>
    public abstract void Forward(Pair<T>* data);
}
