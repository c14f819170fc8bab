namespace HpcDc.Models;

/// <summary>
/// The evidence on a point x of the ball. It is a global minimum exactly when some ν ≥ 0, which is zero unless x is on the
/// sphere, makes (A + νI)x + b zero and A + νI positive semidefinite.
/// </summary>
/// <param name="IsGlobal">Whether x is in the ball and both conditions hold to the tolerance.</param>
/// <param name="Multiplier">ν.</param>
/// <param name="LowestEigenvalue">
/// A's lowest eigenvalue, less the error of its estimate. ν plus this must not be negative. It is minus infinity if the search
/// was stopped.
/// </param>
/// <param name="Residual">‖(A + νI)x + b‖, relative to the problem's own scale.</param>
public readonly record struct BallCertificate(bool IsGlobal, double Multiplier, double LowestEigenvalue, double Residual);
