"""Writes the synthetic samples of phase and qp beside this script. Needs NumPy."""
from pathlib import Path

import numpy as np
from numpy.random import Generator

HERE = Path(__file__).parent


def phase(rng: Generator) -> None:
    """60 exact intensities of the signal 1, -2, 0, 0.5, 0, 0, 1.5, -1."""
    matrix = np.round(rng.standard_normal((60, 8)), 2)
    np.savetxt(HERE / "phase-matrix.csv", matrix, "%g", ",")
    np.savetxt(HERE / "phase-intensities.csv", (matrix @ [1, -2, 0, 0.5, 0, 0, 1.5, -1]) ** 2, "%.10g")


def qp(rng: Generator) -> None:
    """An indefinite quadratic in ten variables."""
    half = np.round(rng.standard_normal((10, 10)), 2)
    np.savetxt(HERE / "qp-matrix.csv", half + half.T, "%g", ",")
    np.savetxt(HERE / "qp-linear.csv", np.round(rng.standard_normal(10), 2), "%g")


if __name__ == "__main__":
    for write in (phase, qp):
        write(np.random.default_rng(1))
