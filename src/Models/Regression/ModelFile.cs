using System.Text.Encodings.Web;
using System.Text.Json;

namespace HpcDc.Models;

/// <summary>MODEL.json. A reader ignores fields that it does not know, so only a change of meaning needs a new version.</summary>
internal static class ModelFile
{
    private const int FormatVersion = 1;

    public static void Write(Stream stream, RegressionModel model)
    {
        using var json = new Utf8JsonWriter(
            stream, new() { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        json.WriteStartObject();
        json.WriteNumber("formatVersion", FormatVersion);
        json.WriteString("loss", NameOf(model.Loss));
        json.WriteString("penalty", Penalty.NameOf(model.Penalty.Kind));
        json.WriteNumber("lambda", model.Penalty.Lambda);
        json.WriteNumber("penaltyParameter", model.Penalty.Parameter);
        json.WriteBoolean("nonnegative", model.Penalty.Nonnegative);
        json.WriteBoolean("standardized", model.Standardized);
        json.WriteString("scaling", "mean loss + penalty; coefficients in the units of the data");
        json.WriteString("target", model.Target);
        if (model.Classes is not null)
            WriteArray(json, "classes", model.Classes, json.WriteStringValue);
        json.WriteNumber("intercept", model.Intercept);
        json.WriteBoolean("featuresNamed", model.Features is not null);
        if (model.IndexBase is int indexBase)
            json.WriteNumber("indexBase", indexBase);
        WriteArray(json, "features", Enumerable.Range(0, model.Coefficients.Length).Select(model.NameOf), json.WriteStringValue);
        WriteArray(json, "coefficients", model.Coefficients.ToArray(), json.WriteNumberValue);
        if (!model.Penalty.Factors.IsEmpty)
            WriteArray(json, "penaltyFactors", model.Penalty.Factors.ToArray(), json.WriteNumberValue);
        json.WriteEndObject();
        json.Flush();
        stream.WriteByte((byte)'\n');
    }

    public static RegressionModel Read(Stream stream)
    {
        try
        {
            // An editor may have saved it as UTF-16.
            using var text = new StreamReader(stream, leaveOpen: true);
            using var document = JsonDocument.Parse(
                text.ReadToEnd(), new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            return Read(document.RootElement);
        }
        catch (Exception exception) when (exception is JsonException or ArgumentException)
        {
            throw new InvalidDataException($"This is not a valid model file: {exception.Message}", exception);
        }
    }

    private static RegressionModel Read(JsonElement root)
    {
        int version = Field(root, "formatVersion", value => value.GetInt32());
        if (version != FormatVersion)
            throw new InvalidDataException(
                $"The model has format version {version}, but this release reads version {FormatVersion}. Upgrade HpcDc.");

        double lambda = Field(root, "lambda", value => value.GetDouble());
        PenaltyKind kind = Field(
            root, "penalty", value => Enum.GetValues<PenaltyKind>().First(known => value.ValueEquals(Penalty.NameOf(known))));
        Penalty penalty =
            Penalty.Of(kind, lambda, Optional<double?>(root, "penaltyParameter", value => value.GetDouble(), null)) with
            {
                Nonnegative = Optional(root, "nonnegative", value => value.GetBoolean(), false),
                Factors = Optional(root, "penaltyFactors", Numbers, []),
            };
        RegressionLoss loss =
            Field(root, "loss", value => Enum.GetValues<RegressionLoss>().First(known => value.ValueEquals(NameOf(known))));
        return new(loss, penalty, Field(root, "coefficients", Numbers), Field(root, "intercept", value => value.GetDouble()))
        {
            Features = Optional(root, "featuresNamed", value => value.GetBoolean(), true) ? Field(root, "features", Texts) : null,
            Classes = Optional<string[]?>(root, "classes", Texts, null),
            IndexBase = Optional<int?>(root, "indexBase", value => value.GetInt32(), null),
            Target = Optional(root, "target", value => value.GetString(), null),
            Standardized = Optional(root, "standardized", value => value.GetBoolean(), true),
        };
    }

    private static string NameOf(RegressionLoss loss) => loss.ToString().ToLowerInvariant();

    private static double[] Numbers(JsonElement array) => [.. array.EnumerateArray().Select(value => value.GetDouble())];

    private static string[] Texts(JsonElement array) => [.. array.EnumerateArray().Select(value => value.GetString()!)];

    private static T Optional<T>(JsonElement root, string name, Func<JsonElement, T> read, T byDefault) =>
        root.TryGetProperty(name, out _) ? Field(root, name, read) : byDefault;

    private static T Field<T>(JsonElement root, string name, Func<JsonElement, T> read)
    {
        try
        {
            return read(root.GetProperty(name));
        }
        catch (Exception exception) when (exception is KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InvalidDataException(
                $"This is not a valid model file: \"{name}\" is missing or has the wrong kind of value.", exception);
        }
    }

    private static void WriteArray<T>(Utf8JsonWriter json, string name, IEnumerable<T> values, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (T value in values)
            write(value);
        json.WriteEndArray();
    }
}
