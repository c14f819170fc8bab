// What a user's program does with the packages. check.sh builds it three ways, outside the checkout.
using HpcDc.Formats;
using HpcDc.Models;
using HpcDc.Solvers;
using HpcDc.Spans;

Matrix a = MatrixFile.Read(Path.Combine(args[0], "recover-matrix.csv"));
double[] b = ((DenseMatrix)MatrixFile.Read(Path.Combine(args[0], "recover-measurements.csv"))).ToArray(), x = new double[a.Columns];
using var recovery = new SparseRecovery(a, Penalty.L1MinusL2(0.01), new() { Debias = true });
SolveResult result = recovery.Solve(b, x);

using FileStream stored = File.OpenRead(Path.Combine(args[0], "model.json"));
RegressionModel model = RegressionModel.Load(stored);
Image picture = ImageFile.Read(Path.Combine(args[0], "shaken.png"));
Console.WriteLine($"{result.Status} in {result.Iterations} iterations; a model of {model.Target}; a picture {picture.Width} wide");
return result.Converged && Math.Abs(x[23] + 2) < 0.01 ? 0 : 1;
