using System.CommandLine;

namespace HpcDc.Cli;

/// <summary>hpcdc qp: a quadratic, convex or not, over a ball.</summary>
internal sealed class QpCommand : SolvingCommand
{
    private readonly InputArgument matrix = new("MATRIX", "A, which is square and may be indefinite.");
    private readonly InputArgument linear = new("LINEAR", "b.");
    private readonly OutputOption output = OutputOption.Primary("Receives x.");
    private readonly Option<double?> radius = Flags.Positive("--radius", "R", "The radius of the ball.");
    private readonly Option<BallSolver?> solver =
        Flags.Choice<BallSolver>("--solver", "The algorithm; auto finds the global minimum.");
    private readonly Option<double?> tie =
        Flags.Positive("--tie", "MU", "The weight that ties the two copies of x in the other solvers.");

    public QpCommand()
        : base(
            "qp", "Minimises x'Ax/2 + b'x over a ball, and certifies the answer.",
            "hpcdc qp samples/data/qp-matrix.csv samples/data/qp-linear.csv --radius 2 -o out/minimum.csv")
    {
        radius.Required = true;
        Declare(matrix, linear, output, radius, solver, tie);
    }

    protected override Report Solve(Job job)
    {
        string path = job.Files.Input(matrix), destination = job.Files.MatrixOutput(output);
        Matrix a = job.Files.ReadMatrix(path);
        if (a.Rows != a.Columns)
            throw new UsageException($"{path} is {a.Rows} x {a.Columns}, but must be square.");
        string shape = $"{path} is {a.Rows} x {a.Rows}";
        double[] b = job.Files.ReadVector(job.Files.Input(linear), a.Rows, shape), x = new double[a.Rows];
        double[] start = job.StartPath is string file ? job.Files.ReadVector(file, a.Rows, shape) : [.. x];
        double r = job.Get(radius).GetValueOrDefault();
        var options = new BallQuadraticOptions
        {
            Solver = job.Get(solver) ?? BallSolver.Auto,
            Tie = job.Get(tie),
            Backend = job.Backend,
            Threads = job.Threads,
        };

        (BallQuadratic model, SolveResult result) = job.Run(() => new BallQuadratic(a, options), (prepared, limits) =>
        {
            start.CopyTo(x, 0);
            return prepared.Solve(b, r, x, limits, job.Interruption);
        }, sharedAs: (a, options));
        if (model.WasSymmetrized)
            job.Note($"{path} is not symmetric, so it was symmetrised to (A + A')/2, which has the same objective.");
        if (result.Status == SolveStatus.Diverged)
            return new(model.SolverName, result);

        // If time ran out before the lowest eigenvalue was found, there is none left for it now.
        CancellationToken stop = result.Status == SolveStatus.TimeLimit ? new(canceled: true) : job.Interruption;
        BallCertificate certificate = model.Certify(b, r, x, Math.Max(1e-6, 10 * result.Tolerance), stop);
        if (double.IsInfinity(certificate.LowestEigenvalue))
            job.Note("The search for the lowest eigenvalue was stopped, so the output is only the start, moved into the ball.");
        else if (result.Converged && !certificate.IsGlobal)
            job.Note("This critical point is not certified as the global minimum, which --solver auto finds.");
        job.Files.WriteVector(destination, x);
        if (job.PlotPath is not null)
            Figure.SaveStems(job, x, "Minimiser");
        var evidence = new Fields
        {
            { "global", certificate.IsGlobal },
            { "multiplier", certificate.Multiplier },
            { "lowestEigenvalue", certificate.LowestEigenvalue },
            { "residual", certificate.Residual },
        };
        return new(model.SolverName, result) { { "norm", Vectors.Norm(x) }, { "certificate", evidence } };
    }
}
