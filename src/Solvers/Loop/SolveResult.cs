namespace HpcDc.Solvers;

/// <summary>How a solve ended.</summary>
/// <param name="Status">Why it ended.</param>
/// <param name="Iterations">The number of steps taken.</param>
/// <param name="Objective">The objective at the returned point; NaN if the solve diverged.</param>
/// <param name="Residual">
/// The distance from stationarity, relative to the problem's own scale; infinite if not yet measured.
/// </param>
/// <param name="Tolerance">The threshold that the residual was compared with.</param>
public readonly record struct SolveResult(SolveStatus Status, int Iterations, double Objective, double Residual, double Tolerance)
{
    /// <summary>Whether the status is <see cref="SolveStatus.Converged"/>.</summary>
    public bool Converged => Status == SolveStatus.Converged;
}
