using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace HpcDc.Testing;

/// <summary>Runs the NumPy reference implementations and the peers as oracles.</summary>
public static class Python
{
    private static readonly Lazy<bool> Installed = new(() =>
        File.Exists(Executable) && Shell.Run(new(Executable, ["-c", "import scipy, sklearn, skimage"])).ExitCode == 0);

    public static string Executable => Environment.GetEnvironmentVariable("HPCDC_PYTHON") ?? "/usr/bin/python3";

    /// <summary>
    /// Runs <paramref name="code"/> with numpy as np, the reference modules importable, and each input (a matrix, a
    /// double[] or a number) as a variable. Returns what the code put in the dictionary <c>out</c>, flattened by rows.
    /// </summary>
    public static Dictionary<string, double[]> Run(string code, params (string Name, object Value)[] inputs)
    {
        string reference = Needs.Shared("reference");
        Needs.That(Installed.Value, $"{Executable} with SciPy, scikit-learn and scikit-image is not installed.");
        using var folder = new ScratchFolder();
        var script = new StringBuilder("import numpy as np\nout = {}\n");
        foreach ((string name, object value) in inputs)
            script.Append(name).Append(" = ").AppendLine(Expression(value, folder, name));
        script.AppendLine(code).AppendLine("for key, value in out.items(): np.asarray(value, dtype=float).tofile(key + '.out')");

        var start = new ProcessStartInfo(
            Executable, ["-B", folder.Write("script.py", script.ToString())])
        { WorkingDirectory = folder.Root };
        start.Environment["PYTHONPATH"] = reference;
        start.Environment["OPENBLAS_NUM_THREADS"] = "1";
        Outcome outcome = Shell.Run(start);
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        return Directory.GetFiles(folder.Root, "*.out").ToDictionary(
            path => Path.GetFileNameWithoutExtension(path),
            path => MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(path)).ToArray());
    }

    private static string Expression(object value, ScratchFolder folder, string name)
    {
        if (value is DenseMatrix matrix)
            return $"{Expression(matrix.ToArray(), folder, name)}.reshape({matrix.Rows}, {matrix.Columns})";
        if (value is not double[] values)
            return FormattableString.Invariant($"{(value is int ? "int" : "float")}('{value}')");
        File.WriteAllBytes(folder[name + ".in"], MemoryMarshal.AsBytes(values.AsSpan()));
        return $"np.fromfile('{name}.in')";
    }
}
