// POST /fill with {"samples": [1.5, null, 2.5, ...]} answers with the nulls filled in.
using System.Threading.RateLimiting;
using HpcDc.Models;
using HpcDc.Solvers;
using Microsoft.AspNetCore.RateLimiting;
using Microsoft.Extensions.Caching.Memory;

const int MaxSamples = 20_000, MaxBodyBytes = 1 << 20, UsualSamples = 672;
var limits = new SolveOptions { TimeLimit = TimeSpan.FromSeconds(2) };

WebApplicationBuilder builder = WebApplication.CreateSlimBuilder(args);
builder.WebHost.ConfigureKestrel(server => server.Limits.MaxRequestBodySize = MaxBodyBytes);

// A solve keeps a core busy, so more of them at once than cores would only add latency.
builder.Services.AddRateLimiter(limiter => limiter.AddConcurrencyLimiter("solves", solves =>
    (solves.PermitLimit, solves.QueueLimit, solves.QueueProcessingOrder) =
        (Environment.ProcessorCount, 32, QueueProcessingOrder.OldestFirst)));

// A filler is prepared for one length and shared by all requests. An evicted one is simply collected.
using var fillers = new MemoryCache(new MemoryCacheOptions { SizeLimit = 10 * MaxSamples });
GapFiller FillerFor(int length) => fillers.GetOrCreate(length, entry =>
{
    entry.Size = length + 1000;
    return new GapFiller(length);
})!;
FillerFor(UsualSamples).WarmUp(Environment.ProcessorCount);

WebApplication app = builder.Build();
app.UseRateLimiter();
app.MapPost("/fill", (FillRequest request, CancellationToken aborted) =>
{
    if (request.Samples is not { Length: > 0 and <= MaxSamples })
        return Results.Problem($"Send from 1 to {MaxSamples} samples.", statusCode: StatusCodes.Status400BadRequest);
    double[] series = Array.ConvertAll(request.Samples, sample => sample ?? double.NaN);
    try
    {
        GapFillResult result = FillerFor(series.Length).Fill(series, series, limits, aborted);
        return result.Solve.Status == SolveStatus.Diverged
            ? Results.Problem("The samples are too large to compute with.", statusCode: StatusCodes.Status422UnprocessableEntity)
            : Results.Ok(new FillResponse(
                series, $"{result.Solve.Status}", double.IsFinite(result.EstimatedError) ? result.EstimatedError : null));
    }
    catch (ArgumentException refusal)
    {
        return Results.Problem(refusal.Message, statusCode: StatusCodes.Status400BadRequest);
    }
}).RequireRateLimiting("solves");
app.Run();

internal sealed record FillRequest(double?[]? Samples);

internal sealed record FillResponse(double[] Samples, string Status, double? EstimatedError);
