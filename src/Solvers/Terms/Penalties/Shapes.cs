using System.Runtime.CompilerServices;

namespace HpcDc.Solvers;

/// <summary>The penalty p(t) on the magnitude t ≥ 0 of one coordinate, at strength λ.</summary>
internal interface IShape
{
    T Value<T>(T t, T lambda) where T : struct, ILanes<T>;

    /// <summary>The derivative from the right.</summary>
    T Slope<T>(T t, T lambda) where T : struct, ILanes<T>;

    /// <summary>
    /// The global minimiser of step·p(t) + (t − v)²/2 over t ≥ 0, for v ≥ 0 and every step. A tie takes the larger.
    /// </summary>
    T Prox<T>(T v, T step, T lambda) where T : struct, ILanes<T>;
}

/// <summary>λ(a·t + b·t²/2): the l1 norm, the elastic net, and the convex part of every other shape.</summary>
internal readonly struct ElasticShape(double linear, double quadratic) : IShape
{
    [MethodImpl(Simd.Inline)]
    public T Value<T>(T t, T lambda) where T : struct, ILanes<T> => lambda * t * (T.Of(linear) + quadratic / 2 * t);

    [MethodImpl(Simd.Inline)]
    public T Slope<T>(T t, T lambda) where T : struct, ILanes<T> => lambda * (T.Of(linear) + quadratic * t);

    [MethodImpl(Simd.Inline)]
    public T Prox<T>(T v, T step, T lambda) where T : struct, ILanes<T>
    {
        T weight = step * lambda, shrunk = Simd.PositivePart(v - linear * weight);
        return quadratic == 0 ? shrunk : shrunk / (T.Of(1) + quadratic * weight);
    }
}

internal readonly struct CappedShape(double cap) : IShape
{
    [MethodImpl(Simd.Inline)]
    public T Value<T>(T t, T lambda) where T : struct, ILanes<T> => lambda * T.Min(t, T.Of(cap));

    [MethodImpl(Simd.Inline)]
    public T Slope<T>(T t, T lambda) where T : struct, ILanes<T> => T.IfLess(t, T.Of(cap), lambda, T.Zero);

    [MethodImpl(Simd.Inline)]
    public T Prox<T>(T v, T step, T lambda) where T : struct, ILanes<T>
    {
        // Pham et al. print the jump as cap + weight/(2·cap); equating the two costs gives this.
        T weight = step * lambda;
        T jump = T.IfLess(weight, T.Of(2 * cap), T.Of(cap) + 0.5 * weight, T.Sqrt(2 * cap * weight));
        return T.IfLess(v, jump, Simd.PositivePart(v - weight), v);
    }
}

internal readonly struct McpShape(double gamma) : IShape
{
    [MethodImpl(Simd.Inline)]
    public T Value<T>(T t, T lambda) where T : struct, ILanes<T>
    {
        T inner = T.Min(t, gamma * lambda);
        return inner * (lambda - 0.5 / gamma * inner);
    }

    [MethodImpl(Simd.Inline)]
    public T Slope<T>(T t, T lambda) where T : struct, ILanes<T> => Simd.PositivePart(lambda - 1 / gamma * t);

    [MethodImpl(Simd.Inline)]
    public T Prox<T>(T v, T step, T lambda) where T : struct, ILanes<T>
    {
        // From step = γ on, the cost is concave up to the plateau, and firm thresholding turns into hard.
        T firm = T.IfLess(v, gamma * lambda, Simd.PositivePart(v - step * lambda) / (T.Of(1) - 1 / gamma * step), v);
        T hard = T.IfLess(v, lambda * T.Sqrt(gamma * step), T.Zero, v);
        return T.IfLess(T.Of(0), T.Of(1) - 1 / gamma * step, firm, hard);
    }
}

internal readonly struct ScadShape(double gamma) : IShape
{
    [MethodImpl(Simd.Inline)]
    public T Value<T>(T t, T lambda) where T : struct, ILanes<T>
    {
        T inner = T.Min(t, gamma * lambda), bend = Simd.PositivePart(inner - lambda);
        return lambda * inner - 0.5 / (gamma - 1) * (bend * bend);
    }

    [MethodImpl(Simd.Inline)]
    public T Slope<T>(T t, T lambda) where T : struct, ILanes<T> =>
        T.Min(lambda, Simd.PositivePart(1 / (gamma - 1) * (gamma * lambda - t)));

    [MethodImpl(Simd.Inline)]
    public T Prox<T>(T v, T step, T lambda) where T : struct, ILanes<T>
    {
        T soft = Simd.PositivePart(v - step * lambda), margin = T.Of(gamma - 1) - step;
        T bent = ((gamma - 1) * v - gamma * step * lambda) / margin;
        T convex = T.IfLess(soft, lambda, soft, T.IfLess(v, gamma * lambda, bent, v));

        // From step = γ − 1 on, the middle piece is concave, and the answer jumps from the first piece to the plateau.
        T jump = lambda * T.IfLess(step, T.Of(gamma + 1), 0.5 * (T.Of(gamma + 1) + step), T.Sqrt((gamma + 1) * step));
        return T.IfLess(T.Zero, margin, convex, T.IfLess(v, jump, soft, v));
    }
}

internal readonly struct LogSumShape(double epsilon) : IShape
{
    [MethodImpl(Simd.Inline)]
    public T Value<T>(T t, T lambda) where T : struct, ILanes<T> => lambda * Simd.LogOnePlus(1 / epsilon * t);

    [MethodImpl(Simd.Inline)]
    public T Slope<T>(T t, T lambda) where T : struct, ILanes<T> => lambda / (T.Of(epsilon) + t);

    [MethodImpl(Simd.Inline)]
    public T Prox<T>(T v, T step, T lambda) where T : struct, ILanes<T>
    {
        // The only candidate besides zero is the larger root of (t − v)(t + ε) + weight, in the form that does not cancel.
        T weight = step * lambda, sum = v + T.Of(epsilon), gap = v - T.Of(epsilon);
        T spread = T.Sqrt(Simd.PositivePart(sum * sum - 4 * weight));
        T root = Simd.PositivePart(T.IfLess(gap, T.Zero, 2 * (epsilon * v - weight) / (spread - gap), 0.5 * (gap + spread)));
        return T.IfLess(root * (v - 0.5 * root), Value(root, weight), T.Zero, root);
    }
}
