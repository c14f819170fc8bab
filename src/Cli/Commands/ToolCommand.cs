using System.CommandLine;

namespace HpcDc.Cli;

/// <summary>A command of the tool.</summary>
internal abstract class ToolCommand(string name, string description, string example) : Command(name, description)
{
    /// <summary>The command line that closes its help.</summary>
    public string Example { get; } = example;

    /// <summary>Runs the command. Whatever it throws becomes a message and an exit code; see <see cref="Failure"/>.</summary>
    public abstract ExitCode Execute(ParseResult parsed, Host host);

    /// <summary>Adds arguments and flags, in the order that the help shows.</summary>
    protected virtual void Declare(params ReadOnlySpan<Symbol> symbols)
    {
        foreach (Symbol symbol in symbols)
        {
            if (symbol is Argument argument)
                Add(argument);
            else
                Add((Option)symbol);
        }
    }
}
