using System.CommandLine;

namespace HpcDc.Cli;

/// <summary>A command that reads files, solves, and writes files, with the flags that all such commands share.</summary>
internal abstract class SolvingCommand(string name, string description, string example) : ToolCommand(name, description, example)
{
    public CommonFlags Common { get; } = new();

    public sealed override ExitCode Execute(ParseResult parsed, Host host)
    {
        Report report = RunJob(parsed, host);
        if (parsed.GetValue(Common.Json))
            JsonOutput.Print(host.Out, report.WriteFields);
        else
            report.WriteText(host.Out);
        if (report.Warning is string warning)
            host.Error.WriteLine($"hpcdc: {warning}");
        return report.ExitCode;
    }

    /// <summary>Runs the job. Its files appear together at the end, and only if there is an answer.</summary>
    public Report RunJob(ParseResult parsed, Host host)
    {
        using var job = new Job(this, parsed, host);
        Report report = Solve(job);
        job.Finish(report);
        return report;
    }

    /// <summary>Adds the command's own arguments and flags, and after them the common ones.</summary>
    protected void Declare(params ReadOnlySpan<Symbol> own)
    {
        foreach (Symbol symbol in (ReadOnlySpan<Symbol>)[.. own, .. Common.All])
        {
            if (symbol is Argument argument)
                Add(argument);
            else
                Add((Option)symbol);
        }
    }

    /// <summary>Reads the inputs, calls <see cref="Job.Run"/>, and stages the outputs.</summary>
    protected abstract Report Solve(Job job);
}
