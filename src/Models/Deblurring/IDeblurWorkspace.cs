namespace HpcDc.Models;

/// <summary>One method of <see cref="BlindDeconvolution"/>, with the memory for one solve at a time.</summary>
internal interface IDeblurWorkspace
{
    string SolverName { get; }

    /// <summary>Deblurs a picture whose spans have been checked.</summary>
    /// <param name="blurred">The picture.</param>
    /// <param name="start">The picture to start from, or none.</param>
    /// <param name="guess">The kernel to start from, at any positive scale, or none.</param>
    /// <param name="sharp">The answer, which may be either picture.</param>
    /// <param name="kernel">The kernel found, which may be the guess.</param>
    /// <param name="deadline">The limits and the token.</param>
    BlindDeconvolutionResult Solve(
        ReadOnlySpan<double> blurred, ReadOnlySpan<double> start, ReadOnlySpan<double> guess,
        Span<double> sharp, Span<double> kernel, Deadline deadline);

    /// <summary>Runs every stage briefly, on a picture that it may overwrite.</summary>
    void WarmUp(Span<double> picture, Span<double> kernel);
}
