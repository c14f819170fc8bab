"""Sparse regression: LIBLINEAR, glmnet and the NumPy SPDCAe."""
import subprocess
import sys
from pathlib import Path

import numpy as np
import spdcae
from harness import fastest, report, save
from recovery import large_problem
from scipy.io import mmwrite
from sklearn.linear_model import LogisticRegression
from spdcae import Array

W8A_L1_OPTIMUM = 0.227139911580


def glmnet(y: Array, lambdas: Array, threshold: float) -> tuple[float, Array]:
    """Seconds, and a row of coefficients for each lambda, on the matrix saved as x.mtx or x.bin."""
    y.tofile("y.bin")
    lambdas.tofile("lambda.bin")
    script = Path(__file__).with_name("glmnet.R")
    seconds = subprocess.run(["Rscript", script, str(threshold)], check=True, capture_output=True, text=True).stdout
    return float(seconds), np.fromfile("beta.bin").reshape(len(lambdas), -1)


def logistic() -> None:
    """Each peer runs at its loosest tolerance that comes within 1e-9 of the optimum."""
    A, b = spdcae.load_w8a()
    A.indices, A.indptr = A.indices.astype(np.int32), A.indptr.astype(np.int32)
    mmwrite("x.mtx", A)
    figures: dict[str, float] = {}
    for tol in 10.0 ** -np.arange(4, 10):
        model = LogisticRegression(penalty="l1", C=1e3 / len(b), fit_intercept=False, solver="liblinear", tol=tol, random_state=0)
        figures["liblinear_objective"] = spdcae.objective(A, b, model.fit(A, b).coef_[0], alpha=0.0)
        if figures["liblinear_objective"] < W8A_L1_OPTIMUM * (1 + 1e-9):
            break
    figures["liblinear"], _ = fastest(lambda: model.fit(A, b))
    for threshold in 10.0 ** -np.arange(8, 15):
        figures["glmnet"], w = glmnet(b, np.array([1e-3]), threshold)
        figures["glmnet_objective"] = spdcae.objective(A, b, w[0], alpha=0.0)
        if figures["glmnet_objective"] < W8A_L1_OPTIMUM * (1 + 1e-9):
            break
    report(**figures)


def path() -> None:
    """glmnet at its default threshold, which is less accurate than our default."""
    A, b = large_problem()
    lambdas = np.abs(A.T @ b).max() / len(b) * np.geomspace(1, 0.01, 100)
    A.T.tofile("x.bin")
    seconds, w = glmnet(b, lambdas, 1e-7)
    save(A=A, b=b, lambdas=lambdas, objectives=((w @ A.T - b) ** 2).mean(1) / 2 + lambdas * np.abs(w).sum(1))
    report(glmnet=seconds)


def reference() -> None:
    """Sixty iterations of the paper's two experiments."""
    rng = np.random.default_rng(0)
    A, b = spdcae.load_w8a()
    start = rng.random(300)
    w8a_seconds, (w, _) = fastest(lambda: spdcae.spdcae(A, b, start, max_iter=60))
    P, counts, _ = spdcae.poisson_instance(rng)
    poisson_seconds, (x, _) = fastest(lambda: spdcae.POISSON["SPDCAe1"](P, counts, np.ones(5000), max_iter=60))
    save(start=start, P=P.toarray(), counts=counts)
    report(w8a=w8a_seconds, w8a_objective=spdcae.objective(A, b, w), poisson=poisson_seconds,
           poisson_objective=spdcae.objective(P, counts, x, loss="poisson"))


if __name__ == "__main__":
    {"logistic": logistic, "path": path, "reference": reference}[sys.argv[1]]()
