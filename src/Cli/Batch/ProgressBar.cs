using System.Runtime.CompilerServices;
using Spectre.Console;

namespace HpcDc.Cli;

internal static class ProgressBar
{
    private const int RefreshMilliseconds = 200;

    /// <summary>Draws until the work ends. It is never inlined, so that Spectre.Console loads only for a terminal.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Show(TextWriter terminal, Tally tally, long total, Task work)
    {
        IAnsiConsole console =
            AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(terminal), Interactive = InteractionSupport.Yes });
        console.Progress()
            .AutoRefresh(false)
            .AutoClear(true)
            .Columns(new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn(), new TaskDescriptionColumn())
            .Start(context =>
            {
                ProgressTask bar = context.AddTask("jobs", maxValue: Math.Max(total, 1));
                do
                {
                    bar.Value = tally.Jobs;
                    string failures = tally.Failed > 0 ? $", [red]{tally.Failed} failed[/]" : "";
                    bar.Description = $"{tally.Jobs} of {total} jobs{failures}";
                    context.Refresh();
                }
                while (Task.WaitAny([work], RefreshMilliseconds) < 0);
            });
    }
}
