namespace HpcDc.Bench;

/// <summary>Reruns the experiments of one paper.</summary>
internal interface IPaper
{
    /// <summary>Prints Markdown tables whose cells read "ours (published)". The quick size takes seconds.</summary>
    void Reproduce(TextWriter output, bool full);
}
