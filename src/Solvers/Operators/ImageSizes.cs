namespace HpcDc.Solvers;

/// <summary>The checks that the operators on images share.</summary>
internal static class ImageSizes
{
    public static int Count(int height, int width, int planes = 1) =>
        (double)Check.Positive(height) * Check.Positive(width) * planes is double count && count <= Array.MaxLength
            ? (int)count
            : throw Check.OutOfRange("The size of an image", count, "under 2^31 values");

    public static bool IsPeriodic(ImageBoundary boundary) => boundary is ImageBoundary.Free or ImageBoundary.Periodic
        ? boundary == ImageBoundary.Periodic
        : throw Check.OutOfRange(nameof(boundary), (int)boundary, "Free or Periodic");
}
