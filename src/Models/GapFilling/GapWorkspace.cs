using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace HpcDc.Models;

/// <summary>All that one call of a <see cref="GapFiller"/> writes to, and the order of its stages.</summary>
/// <remarks>
/// The fill is line + trust·detail: the straight line through the observed samples, and the model's own departure from
/// a straight line. A trust of 1 is the model plus its interpolated residual, and 0 is linear interpolation.
/// </remarks>
internal sealed class GapWorkspace
{
    private const int FewestHidden = 4, Strengths = 12, TrialSteps = 400;
    private const double FirstStrength = 2, StrengthRatio = 0.4, UntestedStrength = 0.2;

    private readonly GapFillerOptions options;
    private readonly MaskedSpectrum loss;
    private readonly L1Norm l1 = new(0);
    private readonly L2Norm l2 = new(0);
    private readonly Solver solver;
    private readonly Holdout holdout;
    private readonly AlignedBuffer spectrum, bestSpectrum, line, detail;

    public GapWorkspace(int length, GapFillerOptions options)
    {
        // A few unknown samples past the end cost nothing, and make every length a fast one.
        int padded = RealFft2D.NextFastLength(length);
        (this.options, loss, holdout) = (options, new(padded, options.Provider), new(length));
        var problem = new DcProblem(loss, l1, l2);
        solver = options.Solver switch
        {
            GapSolver.Auto or GapSolver.Pdcae => new Spdcae(problem, SpdcaeOptions.Pdcae),
            GapSolver.Bdr => new Bdr(problem, new() { Boost = 10 }),
            GapSolver.Psae => new Psae(problem),
            _ => throw new ArgumentException($"There is no solver {options.Solver}."),
        };
        (spectrum, bestSpectrum) = (AlignedBuffer.Uninitialized(padded), AlignedBuffer.Uninitialized(padded));
        (line, detail) = (AlignedBuffer.Uninitialized(length), AlignedBuffer.Uninitialized(length));
    }

    public string SolverName => solver.Name;

    public GapFillResult Fill(
        ReadOnlySpan<double> series, int missing, ReadOnlySpan<double> start, Span<double> filled, SolveOptions limits, CancellationToken token)
    {
        long startedAt = Stopwatch.GetTimestamp();
        if (missing == 0 && !options.Denoise)
        {
            series.CopyTo(filled);
            return new(new(SolveStatus.Converged, 0, 0, 0, limits.Tolerance ?? 0), 0, double.NaN, 0, 0);
        }

        bestSpectrum.Span.Clear();
        Choice? tested = holdout.Hide(series, missing) >= FewestHidden ? Validate(series, limits.TimeLimit, token) : null;
        loss.Observe(series);

        // With too few samples to test on, the straight line is the safe answer.
        Choice choice = tested ?? new(options.Lambda ?? UntestedStrength * loss.Deviation, Trust: 0, double.NaN, double.NaN);
        if (!start.IsEmpty)
            loss.Analyze(start, bestSpectrum);
        l1.Weight = l2.Weight = choice.Lambda;
        SolveResult result = solver.Solve(bestSpectrum, limits.After(startedAt), token);

        if (result.Status != SolveStatus.Diverged)
        {
            Decompose(series, bestSpectrum);
            for (int i = 0; i < series.Length; i++)
                filled[i] = options.Denoise ? line[i] : double.IsNaN(series[i]) ? line[i] + choice.Trust * detail[i] : series[i];
        }
        return new(result, missing, choice.Lambda, choice.Error, choice.LinearError);
    }

    /// <summary>Lowers λ step by step, each fit starting from the last, until the hidden samples stop gaining.</summary>
    private Choice? Validate(ReadOnlySpan<double> series, TimeSpan? timeLimit, CancellationToken token)
    {
        long startedAt = Stopwatch.GetTimestamp();
        loss.Observe(holdout.Training);
        SeriesGaps.Bridge(holdout.Training, holdout.Training, line);
        double linearError = Math.Sqrt(Compare(series).A), lambda = FirstStrength * loss.Deviation;
        spectrum.Span.Clear();
        Choice? best = null;
        for (int trial = 0, setbacks = 0; trial < Strengths && setbacks < 2; trial++, lambda *= StrengthRatio)
        {
            bool given = options.Lambda is double wanted && (lambda <= wanted || trial == Strengths - 1);
            l1.Weight = l2.Weight = given ? options.Lambda!.Value : lambda;

            // The fit is judged by the gradient's share of λ, and half the time is kept for the final one.
            double tolerance = 1e-3 * Math.Pow(StrengthRatio, trial);
            var trialLimits = new SolveOptions { Tolerance = tolerance, MaxIterations = TrialSteps, TimeLimit = timeLimit / 2 };
            if (solver.Solve(spectrum, trialLimits.After(startedAt), token).Status is not (SolveStatus.Converged or SolveStatus.IterationLimit))
                break;
            if (options.Lambda is not null && !given)
                continue;

            Choice next = Judge(series, linearError);
            bool better = best is null || next.Error < best.Value.Error * (1 - 1e-3);
            if (better)
            {
                best = next;
                spectrum.Span.CopyTo(bestSpectrum);
            }

            // The first strengths may all be too high to find anything, which is no reason to stop.
            setbacks = given ? 2 : better || trial < 3 ? 0 : setbacks + 1;
        }
        return best;
    }

    private Choice Judge(ReadOnlySpan<double> series, double linearError)
    {
        Decompose(holdout.Training, spectrum);
        Sums<double> sums = Compare(series);
        double trust = options.Denoise || sums.C == 0 ? 0 : Math.Clamp(sums.B / sums.C, 0, 1);
        return new(l1.Weight, trust, Math.Sqrt(Math.Max(sums.A - trust * (2 * sums.B - trust * sums.C), 0)), linearError);
    }

    /// <summary>Sets the line and the detail across the gaps of a series. For denoising, the line is the model itself.</summary>
    private void Decompose(ReadOnlySpan<double> series, ReadOnlySpan<double> x)
    {
        ReadOnlySpan<double> model = loss.Synthesize(x)[..series.Length];
        if (options.Denoise)
            model.CopyTo(line);
        else
            SeriesGaps.Bridge(series, series, line);
        SeriesGaps.Bridge(series, model, detail);
        Vectors.Combine(1, model, -1, detail, detail);
    }

    /// <summary>With e the error of the line on the hidden samples and d the detail: the means of e², e·d and d².</summary>
    [MethodImpl(Simd.Hot)]
    private Sums<double> Compare(ReadOnlySpan<double> series)
    {
        ReadOnlySpan<double> weights = holdout.Weights;
        Sums<double> sums = default;
        for (int i = 0; i < series.Length; i++)
        {
            if (weights[i] == 0)
                continue;
            double error = series[i] - line[i];
            sums.A += weights[i] * error * error;
            sums.B += weights[i] * error * detail[i];
            sums.C += weights[i] * detail[i] * detail[i];
        }
        return sums;
    }

    private readonly record struct Choice(double Lambda, double Trust, double Error, double LinearError);
}
