using System.Runtime.CompilerServices;

namespace HpcDc.Models;

/// <summary>
/// One scale of the kernel search: the picture at that scale, its kernel, and the round that improves the kernel.
/// </summary>
/// <remarks>
/// The picture sits in the corner of a larger periodic grid. The margin is not data: each round refills it with what the
/// current estimate predicts there, so the borders of the picture leave no mark on the kernel.
/// </remarks>
internal sealed class SearchLevel
{
    // The splitting starts by keeping only squared gradients above the first number, and tightens until the coupling reaches the
    // last.
    private const double FirstThreshold = 6, CouplingGrowth = 2.3, LastCoupling = 30;
    private const double FaintShare = 0.12, SpeckMass = 0.05;

    private readonly int rows, columns, size;
    private readonly FourierGrid grid;
    private readonly SalientEdges edges;
    private readonly KernelFit fit;
    private readonly AlignedBuffer blurred, sharp, kernel, blurredSpectrum, transfer, work, laplacian;
    private readonly int[] queue;

    /// <param name="backend">The provider of the transforms.</param>
    /// <param name="window">The size of the picture at full scale.</param>
    /// <param name="kernelSize">The side of the kernel at full scale.</param>
    /// <param name="scale">This level's scale, at most 1.</param>
    /// <param name="team">The threads.</param>
    public SearchLevel(Backend backend, ImageShape window, int kernelSize, double scale, WorkerTeam team)
    {
        // A spare ring lets the kernel be centred without losing its ends.
        (Scale, size) = (scale, ((int)Math.Ceiling(kernelSize * scale) | 1) + 2);
        (rows, columns) = ((int)Math.Ceiling(window.Height * scale), (int)Math.Ceiling(window.Width * scale));
        grid = FourierGrid.AtLeast(backend, Math.Max(rows, size) + size, Math.Max(columns, size) + size, team);
        (edges, fit, queue) = (new(grid), new(backend, size), new int[size * size]);
        (blurred, sharp, kernel) = (grid.NewImage(), grid.NewImage(), AlignedBuffer.Uninitialized(size * size));
        (blurredSpectrum, transfer, work, laplacian) =
            (grid.NewSpectrum(), grid.NewSpectrum(), grid.NewSpectrum(), grid.NewLaplacian());
    }

    public double Scale { get; }

    public FourierGrid Grid => grid;

    public BlurKernel Kernel => new(kernel, size);

    /// <summary>The picture without its margin.</summary>
    public MatrixSpan Picture => new(blurred, rows, columns, MatrixLayout.RowMajor, grid.Columns);

    /// <summary>
    /// Takes the picture from a finer level, or keeps the one written to <see cref="Picture"/>, and bridges the margin.
    /// </summary>
    public void Load(SearchLevel finest)
    {
        if (finest != this)
            Resampling.Picture(finest.Picture, Picture, 1 / Scale, finest.sharp);

        int width = grid.Columns;
        for (int row = 0; row < rows; row++)
        {
            Span<double> line = blurred.Slice(row * width, width);
            for (int column = columns; column < width; column++)
                line[column] = double.Lerp(line[columns - 1], line[0], (column - columns + 1.0) / (width - columns + 1));
        }
        for (int row = rows; row < grid.Rows; row++)
        {
            double share = (row - rows + 1.0) / (grid.Rows - rows + 1);
            Vectors.Combine(
                1 - share, blurred.Slice((rows - 1) * width, width), share, blurred.Slice(0, width),
                blurred.Slice(row * width, width));
        }
        grid.Forward(blurred, new(blurredSpectrum));
    }

    /// <summary>Starts from the kernel of a coarser level.</summary>
    public void Inherit(SearchLevel coarser)
    {
        Resampling.Kernel(coarser.Kernel, Kernel, coarser.Scale / Scale, (0, 0), sharp);
        Kernel.Normalize();
    }

    /// <summary>The mean squared gradient of the picture.</summary>
    public double EdgeEnergy()
    {
        edges.Select(blurred, 0);
        edges.Confine(0, rows - 1, columns - 1);
        return (Vectors.SquaredNorm(edges.Across) + Vectors.SquaredNorm(edges.Down)) / (rows * columns);
    }

    /// <summary>
    /// Finds a sharp cartoon of the picture under the kernel, then the kernel that best blurs its edges into the picture.
    /// </summary>
    /// <param name="weight">The cost of each pixel that is an edge.</param>
    /// <param name="smoothing">
    /// That of the kernel at full scale. It shrinks with the scale, or it would fatten the whole path.
    /// </param>
    public void Round(double weight, double smoothing)
    {
        HalfSpectrum first = new(transfer), second = new(work);
        FindCartoon(weight);
        PredictMargin();

        // An edge within the kernel's reach of the border is blurred into pixels that were never seen.
        edges.Confine(size / 2, rows - size / 2 - 1, columns - size / 2 - 1);
        grid.Forward(edges.Across, first);
        grid.Forward(edges.Down, second);
        first.Power(first.Real);
        second.Power(second.Real);
        Vectors.AddScaled(1, second.Real, first.Real);
        first.Imaginary.Clear();
        edges.Adjoint(sharp);
        grid.Forward(sharp, second);
        second.SetConjugateProduct(second, new(blurredSpectrum));
        fit.Improve(grid, first, second, smoothing * Scale, kernel);

        Kernel.DropFaint(FaintShare);
        Kernel.DropSpecks(SpeckMass, queue);
        Kernel.Centre(sharp);
    }

    /// <summary>
    /// Lowers ‖k ⋆ x − b‖² + weight·‖∇x‖₀ by half-quadratic splitting, which ties ∇x ever closer to its strong part.
    /// </summary>
    /// <remarks>It leaves the spectrum of x in <see cref="work"/>, and the last strong part in <see cref="edges"/>.</remarks>
    private void FindCartoon(double weight)
    {
        HalfSpectrum spectrum = new(work);
        grid.ForwardKernel(kernel, size, new(transfer));
        edges.Select(blurred, FirstThreshold);
        for (double coupling = weight / FirstThreshold; ; edges.Select(sharp, weight / coupling))
        {
            edges.Adjoint(sharp);
            grid.Forward(sharp, spectrum);
            Simd.Sweep(new CartoonSolve(transfer, blurredSpectrum, laplacian, coupling, work), laplacian.Length);
            if (!((coupling *= CouplingGrowth) < LastCoupling))
                return;
            grid.Inverse(spectrum, sharp);
        }
    }

    private void PredictMargin()
    {
        HalfSpectrum spectrum = new(work);
        spectrum.SetProduct(new(transfer), spectrum);
        grid.Inverse(spectrum, sharp);
        for (int row = 0; row < grid.Rows; row++)
        {
            Range margin = (row * grid.Columns + (row < rows ? columns : 0))..((row + 1) * grid.Columns);
            sharp.Span[margin].CopyTo(blurred.Span[margin]);
        }
        grid.Forward(blurred, new(blurredSpectrum));
    }

    /// <summary>x = (conj(H)·B + coupling·x) / (|H|² + coupling·DᵀD), where x holds the spectrum of Dᵀg on entry.</summary>
    private readonly ref struct CartoonSolve(
        ReadOnlySpan<double> h, ReadOnlySpan<double> b, ReadOnlySpan<double> laplacian, double coupling, Span<double> x) : ISweep
    {
        private readonly ReadOnlySpan<double> h = h, b = b, laplacian = laplacian;
        private readonly Span<double> x = x;

        [MethodImpl(Simd.Inline)]
        public void At<T>(int i, ref Sums<T> sums) where T : struct, ILanes<T>
        {
            int j = i + laplacian.Length;
            T hr = T.Load(h, i), hi = T.Load(h, j), br = T.Load(b, i), bi = T.Load(b, j);
            T scale = T.Of(1) / (hr * hr + hi * hi + coupling * T.Load(laplacian, i));
            ((hr * br + hi * bi + coupling * T.Load(x, i)) * scale).Store(x, i);
            ((hr * bi - hi * br + coupling * T.Load(x, j)) * scale).Store(x, j);
        }
    }
}
