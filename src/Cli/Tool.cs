using System.CommandLine;

namespace HpcDc.Cli;

/// <summary>Parses a command line and runs it. One instance serves one thread.</summary>
internal sealed class Tool
{
    private readonly Command root = new("hpcdc", "Fast nonconvex, difference-of-convex optimisation.")
    {
        new System.CommandLine.Help.HelpOption(),
        new VersionOption(),
        new RecoverCommand(),
        new ImputeCommand(),
        new FitCommand(),
        new PredictCommand(),
        new PhaseCommand(),
        new QpCommand(),
        new RestoreCommand(),
        new DeblurCommand(),
        new RpcaCommand(),
        new BatchCommand(),
        new InfoCommand(),
    };

    // A file name may start with @, so there are no response files.
    private readonly ParserConfiguration parsing = new() { ResponseFileTokenReplacer = null };

    public ParseResult Parse(IReadOnlyList<string> args) => root.Parse(args, parsing);

    public int Run(IReadOnlyList<string> args, Host host)
    {
        ParseResult parsed = Parse(args.Count == 0 ? ["--help"] : args);
        Command command = parsed.CommandResult.Command;
        try
        {
            if (parsed.Errors.Count > 0)
            {
                string help = command == root ? "hpcdc --help" : $"hpcdc {command.Name} --help";
                throw new UsageException(
                    $"{string.Join(' ', parsed.Errors.Select(error => error.Message).Distinct())} See '{help}'.");
            }
            if (parsed.Action is null && command is ToolCommand chosen)
                return (int)chosen.Execute(parsed, host);

            parsed.Invoke(new() { Output = host.Out, Error = host.Error, EnableDefaultExceptionHandler = false });
            if (command is ToolCommand explained)
                host.Out.WriteLine($"Example:{Environment.NewLine}  {explained.Example}");
            return args.Count == 0 ? (int)ExitCode.BadInput : 0;
        }
        catch (Exception exception)
        {
            Failure failure = Failure.Of(exception);
            host.Note(failure.Message);
            if (args.Contains("--json"))
                JsonOutput.Print(host.Out, failure.WriteFields);
            return (int)failure.ExitCode;
        }
    }
}
