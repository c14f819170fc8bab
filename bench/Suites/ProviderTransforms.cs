using BenchmarkDotNet.Attributes;

namespace HpcDc.Bench;

/// <summary>The DCT of a fast length, a prime one, and one with the factor 167.</summary>
public class ProviderDct : ProviderSuite
{
    private Backend backend = null!;
    private Dct dct = null!;
    private double[] x = [];

    [Params(10000, 10007, 32064)]
    public int Length { get; set; }

    [GlobalSetup]
    public void Prepare() => (backend, dct, x) = (Backend, Backend.CreateDct(Length), Gaussian(Length));

    [Benchmark]
    public object Plan() => backend.CreateDct(Length);

    [Benchmark]
    public void ForwardAndInverse()
    {
        dct.Forward(x, x);
        dct.Inverse(x, x);
    }
}

/// <summary>The real transform of an image.</summary>
public class ProviderFft2D : ProviderSuite
{
    private RealFft2D fft = null!;
    private AlignedBuffer image, real, imaginary;

    [Params("256x256", "300x300", "3000x4000")]
    public string Shape { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        fft = Backend.CreateFft2D(Sizes(Shape)[0], Sizes(Shape)[1], WorkerTeam.Solo);
        image = AlignedBuffer.CopyOf(Gaussian(fft.Rows * fft.Columns));
        (real, imaginary) = (AlignedBuffer.Zeroed(fft.SpectrumLength), AlignedBuffer.Zeroed(fft.SpectrumLength));
    }

    [Benchmark]
    public void ForwardAndInverse()
    {
        fft.Forward(image, real, imaginary);
        fft.Inverse(real, imaginary, image);
    }
}
