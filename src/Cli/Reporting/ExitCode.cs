namespace HpcDc.Cli;

/// <summary>Scripts depend on these numbers.</summary>
internal enum ExitCode
{
    Converged = 0,

    /// <summary>Stopped at a limit; the output is written.</summary>
    Limit = 1,

    /// <summary>Bad input or usage; nothing is written.</summary>
    BadInput = 2,

    /// <summary>Diverged or failed; nothing is written.</summary>
    Failed = 3,

    Interrupted = 130,
}
