using BenchmarkDotNet.Attributes;

namespace HpcDc.Bench;

/// <summary>
/// A prepared blind deconvolution of a synthetic picture: the search for the kernel alone, and with the restoration.
/// </summary>
public class DeblurringBenchmarks
{
    private BlindDeconvolution model = null!;
    private double[] blurred = [], sharp = [], kernel = [];

    /// <summary>The side of the picture, its channels, the side of the kernel, and the threads.</summary>
    [Params("256,1,15,1", "512,3,15,1", "1500,3,31,1", "1500,3,31,2")]
    public string Case { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        int[] numbers = Array.ConvertAll(Case.Split(','), int.Parse);
        (int side, int channels, int size) = (numbers[0], numbers[1], numbers[2]);
        blurred = ShakenPicture.Synthetic(side, side, channels, ShakePath.Hook, seed: 1, size).Blurred;
        (sharp, kernel) = (new double[blurred.Length], new double[size * size]);
        model = new(new(side, side, channels), size, new() { Threads = numbers[3] });
    }

    [GlobalCleanup]
    public void Cleanup() => model.Dispose();

    [Benchmark]
    public BlindDeconvolutionResult Search() => model.Solve(blurred, sharp, kernel, new() { MaxIterations = 0 });

    [Benchmark]
    public BlindDeconvolutionResult SearchAndRestore() => model.Solve(blurred, sharp, kernel);
}
