using System.CommandLine;
using System.Text.Json;

namespace HpcDc.Cli;

/// <summary>Takes jobs through their whole course, one at a time: parse, skip or run in a private folder, and publish.</summary>
/// <param name="batch">Where results go.</param>
/// <param name="surroundings">The host of every job. Its output folder is this worker's own.</param>
/// <param name="fingerprints">Shared by the workers.</param>
/// <param name="cores">Shared by the workers.</param>
internal sealed class BatchWorker(BatchFolder batch, Host surroundings, Fingerprints fingerprints, CoreBudget cores)
{
    private readonly Tool tool = new();
    private readonly string staged = surroundings.OutputFolder!;

    /// <summary>
    /// A job that fails has a result like any other. This throws only if it is interrupted or cannot store a result.
    /// </summary>
    public (JobResult Result, bool Skipped) Run(ManifestEntry entry)
    {
        JobFolder folder = batch.Of(entry.Id);
        using StringWriter output = new(), error = new();
        string? fingerprint = null;
        string[] inputs = [];
        ExitCode exitCode;
        try
        {
            (ToolCommand command, ParseResult parsed) = Parse(entry.Args);
            inputs =
                [.. JobFiles.NamedInputs(command, parsed).Select(input => JobFiles.Resolve(surroundings.InputFolder, input)!)];
            fingerprint = fingerprints.Of(entry.Args, inputs);
            if (folder.Finished(fingerprint) is JobResult finished)
                return (finished, Skipped: true);
            folder.CheckOutputs([.. JobFiles.NamedOutputs(command, parsed)], inputs);

            Host host = surroundings with { Out = output, Error = error };
            int threads = (command is SolvingCommand solving ? parsed.GetValue(solving.Common.Threads) : null) ?? host.Threads;
            exitCode = cores.Spend(threads, () => command.Execute(parsed, host), host.Interruption);
        }
        catch (Exception exception) when (!surroundings.Interruption.IsCancellationRequested)
        {
            var failure = Failure.Of(exception);
            exitCode = failure.ExitCode;
            output.GetStringBuilder().Clear();
            JsonOutput.Print(output, (failure with { Message = AsWritten(failure.Message) }).WriteFields);
        }
        surroundings.Interruption.ThrowIfCancellationRequested();

        if (exitCode is not (ExitCode.Converged or ExitCode.Limit))
            StagingArea.Delete(staged);
        Directory.CreateDirectory(staged);
        string[] notes = [.. error.ToString().Split(error.NewLine, StringSplitOptions.RemoveEmptyEntries).Select(AsNote)];
        var result = JobResult.Write(staged, entry.Id, fingerprint, new(exitCode, JsonElement.Parse(output.ToString()), notes));
        result = folder.Publish(staged, result, inputs, surroundings.Interruption);
        StagingArea.Delete(staged);
        return (result, Skipped: false);
    }

    private (ToolCommand, ParseResult) Parse(string[] args)
    {
        ParseResult parsed = tool.Parse([args[0], "--json", .. args.Skip(1).Where(argument => argument != "--json")]);
        if (parsed.CommandResult.Command is not (ToolCommand command and not (BatchCommand or InfoCommand))
            || command.Name != args[0])
        {
            throw new UsageException(
                $"A job begins with a command that solves or predicts, such as recover, and not '{args[0]}'.");
        }
        if (parsed.Errors.Count > 0)
        {
            string errors = string.Join(' ', parsed.Errors.Select(error => error.Message).Distinct());
            throw new UsageException($"{errors} See 'hpcdc {command.Name} --help'.");
        }
        return parsed.Action is null ? (command, parsed) : throw new UsageException("A job cannot ask for help or the version.");
    }

    private string AsNote(string line) =>
        AsWritten(line.StartsWith(Host.NotePrefix, StringComparison.Ordinal) ? line[Host.NotePrefix.Length..] : line);

    // Files are named as the manifest names them, so that a message does not depend on where or by whom the job was run.
    private string AsWritten(string message)
    {
        foreach (string folder in (ReadOnlySpan<string>)[staged, surroundings.InputFolder!])
            message = message.Replace(folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal);
        return message;
    }
}
