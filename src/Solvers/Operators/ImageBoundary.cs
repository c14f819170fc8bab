namespace HpcDc.Solvers;

/// <summary>What is taken to lie beyond the edges of an image.</summary>
public enum ImageBoundary
{
    /// <summary>More of the scene, about which nothing is assumed.</summary>
    Free,

    /// <summary>The opposite edge.</summary>
    Periodic,
}
