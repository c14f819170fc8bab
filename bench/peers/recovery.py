"""Sparse recovery: the NumPy BDR and scikit-learn's Lasso."""
import sys

import bdr
import numpy as np
from harness import fastest, report, save
from sklearn.linear_model import Lasso


def large_problem() -> tuple[bdr.Array, bdr.Array]:
    """Gaussian 1800 x 6400 with 200 spikes and noise 1e-3."""
    rng = np.random.default_rng(0)
    A, truth = rng.standard_normal((1800, 6400)) / np.sqrt(1800), np.zeros(6400)
    truth[rng.choice(6400, 200, replace=False)] = rng.standard_normal(200)
    return A, A @ truth + 1e-3 * rng.standard_normal(1800)


def large() -> None:
    A, b = large_problem()
    save(A=A, b=b)
    bdr_seconds, (x, _) = fastest(lambda: bdr.bdr(A, b, 0.02))
    columns = np.asfortranarray(A)  # the layout that scikit-learn wants, so that it copies nothing
    lasso = Lasso(0.02 / len(b), fit_intercept=False, tol=1e-6, copy_X=False)
    lasso_seconds, w = fastest(lambda: lasso.fit(columns, b).coef_)
    report(bdr=bdr_seconds, bdr_objective=bdr.objective(A, b, x, 0.02), lasso=lasso_seconds,
           lasso_objective=0.5 * np.sum((A @ w - b) ** 2) + 0.02 * np.abs(w).sum())


def case1() -> None:
    A, b, _ = bdr.instance(1, np.random.default_rng(0))
    A = np.ascontiguousarray(A)
    save(A=A, b=b)
    seconds, (x, _) = fastest(lambda: bdr.bdr(A, b))
    told_seconds, _ = fastest(lambda: bdr.bdr(A, b, orthonormal=True))
    report(bdr=seconds, told=told_seconds, objective=bdr.objective(A, b, x))


def sampled_dct() -> None:
    rng = np.random.default_rng(0)
    samples = bdr.observe(bdr.load_signal("load")[:10000], 0.4, 0.2, rng)
    rows = np.flatnonzero(~np.isnan(samples))
    A, b = bdr.PartialDct(rows, 10000, inverse=True), samples[rows]
    save(rows=rows, b=b)
    seconds, (x, _) = fastest(lambda: bdr.bdr(A, b, tol=0, max_iter=500))
    report(bdr=seconds, objective=bdr.objective(A, b, x))


if __name__ == "__main__":
    {"large": large, "case1": case1, "dct": sampled_dct}[sys.argv[1]]()
