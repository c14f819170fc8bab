// dotnet tool restore, then: dotnet cake --target=build|test|lint|pack|bench
const string Solution = "HpcDc.sln", Packages = "artifacts/packages";

void DotNet(string arguments, Dictionary<string, string> environment = null)
{
    if (StartProcess("dotnet", new ProcessSettings { Arguments = arguments, EnvironmentVariables = environment }) != 0)
        throw new CakeException($"dotnet {arguments} failed.");
}

// The analysers and the nullable checks run in the compiler, with warnings as errors.
Task("build").Does(() => DotNet($"build {Solution}"));

Task("test").IsDependentOn("build").Does(() => DotNet($"test {Solution} --no-build"));

// The kernels again with 256-bit vectors, and with none.
Task("test-narrow").IsDependentOn("build").Does(() =>
{
    foreach (string instructions in new[] { "DOTNET_EnableAVX512", "DOTNET_EnableHWIntrinsic" })
    {
        foreach (string layer in new[] { "Spans", "Native", "Solvers" })
            DotNet($"artifacts/bin/HpcDc.{layer}.Tests/release/HpcDc.{layer}.Tests.dll", new() { [instructions] = "0" });
    }
});

Task("lint").IsDependentOn("build").Does(() => DotNet($"format {Solution} --verify-no-changes --no-restore"));

Task("pack").Does(() =>
{
    CleanDirectory(Packages);
    foreach (string layer in new[] { "Spans", "Native", "Solvers", "Models", "Formats" })
        DotNet($"pack src/{layer} --output {Packages}");
    DotNet($"pack src/Cli --output {Packages} -p:Precompile=true");
});

// --suite=peers|papers|suites|latency; see docs/benchmarks.md.
Task("bench").Does(() => DotNet($"run --project bench -- {Argument("suite", "peers")}"));

RunTarget(Argument("target", "test"));
