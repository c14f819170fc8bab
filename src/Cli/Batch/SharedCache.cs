namespace HpcDc.Cli;

/// <summary>
/// What the jobs of a batch share: loaded matrices and prepared models. Each is made once, by the first job that asks, while
/// the others wait. Making something new drops what has been idle longest, until the rest fits. Nothing in use is dropped.
/// </summary>
/// <param name="capacityBytes">The size to keep to.</param>
/// <param name="users">How many jobs may run at once.</param>
internal sealed class SharedCache(long capacityBytes, int users) : IDisposable
{
    // Small things cost more than their stated size, and a long manifest may name any number of them.
    private const int MostIdleEntries = 128;

    private const long DroppedBytesPerCollection = 256 << 20;

    private readonly Lock gate = new();
    private readonly Dictionary<object, Entry> entries = [];
    private readonly LinkedList<Entry> idle = [];
    private long heldBytes, droppedBytes;

    public int Users => users;

    /// <summary>The value of a key, which is safe to use until the lease is disposed.</summary>
    public Lease Rent<T>(object key, Func<T> make, Func<T, long> bytesOf, out T value) where T : class
    {
        Entry? entry;
        lock (gate)
        {
            if (!entries.TryGetValue(key, out entry))
                entries.Add(key, entry = new(key));
            if (entry.Place.List is not null)
                idle.Remove(entry.Place);
            entry.Leases++;
        }

        var lease = new Lease(this, entry);
        try
        {
            lock (entry.Making)
                value = (T)(entry.Value ??= Make(entry, make, bytesOf));
            return lease;
        }
        catch
        {
            lease.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        foreach (Entry entry in entries.Values)
            (entry.Value as IDisposable)?.Dispose();
    }

    private T Make<T>(Entry entry, Func<T> make, Func<T, long> bytesOf)
    {
        Shrink(addedBytes: 0);
        T value = make();
        entry.Bytes = bytesOf(value);
        Shrink(entry.Bytes);
        return value;
    }

    private void Shrink(long addedBytes)
    {
        lock (gate)
        {
            heldBytes += addedBytes;
            while (idle.First?.Value is Entry oldest && (heldBytes > capacityBytes || idle.Count > MostIdleEntries))
            {
                idle.RemoveFirst();
                entries.Remove(oldest.Key);
                (oldest.Value as IDisposable)?.Dispose();
                oldest.Value = null;
                heldBytes -= oldest.Bytes;
                droppedBytes += oldest.Bytes;
            }
            if (droppedBytes < DroppedBytesPerCollection)
                return;
            droppedBytes = 0;
        }

        // The collector does not see the size of a mapped file, and would be in no hurry to close it.
        GC.Collect();
    }

    private void Return(Entry entry)
    {
        lock (gate)
        {
            if (--entry.Leases > 0)
                return;
            if (entry.Value is null)
                entries.Remove(entry.Key);
            else
                idle.AddLast(entry.Place);
        }
    }

    public sealed class Lease(SharedCache cache, Entry entry) : IDisposable
    {
        public void Dispose() => cache.Return(entry);
    }

    public sealed class Entry
    {
        public Entry(object key) => (Key, Place) = (key, new(this));

        public object Key { get; }

        public LinkedListNode<Entry> Place { get; }

        public Lock Making { get; } = new();

        public object? Value { get; set; }

        public long Bytes { get; set; }

        public int Leases { get; set; }
    }
}
