using System.Text.Json;

namespace HpcDc.Cli;

/// <summary>A mistake in the command line or in how its files fit together.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>An exception as the user sees it.</summary>
internal sealed record Failure(ExitCode ExitCode, string Message)
{
    public static Failure Of(Exception exception) => exception switch
    {
        AggregateException { InnerException: Exception first } => Of(first),
        OperationCanceledException => new(ExitCode.Interrupted, "Interrupted; nothing was written."),
        ArgumentException { ParamName: string name } =>
            new(ExitCode.BadInput, exception.Message.Replace($" (Parameter '{name}')", "")),
        UsageException or ArgumentException or DataFormatException or BackendUnavailableException or UnauthorizedAccessException
            or FileNotFoundException or DirectoryNotFoundException => new(ExitCode.BadInput, exception.Message),
        OutOfMemoryException => new(ExitCode.Failed, "There is not enough memory for this problem."),
        IOException or ArithmeticException => new(ExitCode.Failed, exception.Message),
        _ => new(ExitCode.Failed, $"Internal error. Please report it: {exception}"),
    };

    public void WriteFields(Utf8JsonWriter json)
    {
        json.WriteString("status", ExitCode == ExitCode.Interrupted ? "cancelled" : "error");
        json.WriteString("error", Message);
    }
}
