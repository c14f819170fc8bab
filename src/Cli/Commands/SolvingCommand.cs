using System.CommandLine;

namespace HpcDc.Cli;

/// <summary>A command that reads files, solves, and writes files, with the flags that all such commands share.</summary>
internal abstract class SolvingCommand(string name, string description, string example) : ToolCommand(name, description, example)
{
    public CommonFlags Common { get; } = new();

    public sealed override ExitCode Execute(ParseResult parsed, Host host)
    {
        Report report = RunJob(parsed, host);
        report.Print(host.Out, parsed.GetValue(Common.Json));
        if (report.Warning is string warning)
            host.Note(warning);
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
    protected override void Declare(params ReadOnlySpan<Symbol> symbols) => base.Declare([.. symbols, .. Common.All]);

    /// <summary>Reads the inputs, calls <see cref="Job.Run"/>, and stages the outputs.</summary>
    protected abstract Report Solve(Job job);
}
