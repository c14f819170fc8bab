"""Writes the synthetic samples of recover, impute and fit beside this script. Needs NumPy."""
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.random import Generator

HERE = Path(__file__).parent


def recovery(rng: Generator) -> None:
    """30 noisy measurements of a vector of 80 with four nonzeros."""
    matrix = np.round(rng.standard_normal((30, 80)) / np.sqrt(30), 3)
    x = np.zeros(80)
    x[[7, 23, 41, 66]] = 1.5, -2.0, 0.8, 1.0
    np.savetxt(HERE / "recover-matrix.csv", matrix, "%g", ",")
    np.savetxt(HERE / "recover-measurements.csv", matrix @ x + 1e-3 * rng.standard_normal(30), "%.5f")


def series(rng: Generator) -> None:
    """Three weeks of hourly demand, less a day, an afternoon and some single hours."""
    hour = np.arange(21 * 24)
    day = 2 * np.pi * hour / 24
    demand = 50 - 12 * np.cos(day) - 5 * np.sin(2 * day) + 4 * np.sin(day / 7) + 0.5 * rng.standard_normal(len(hour))
    demand[np.r_[130:154, 350:358, rng.choice(len(hour), 12)]] = np.nan
    rows = [f"{datetime(2025, 1, 6) + timedelta(hours=int(h)):%Y-%m-%d %H:%M}," + ("" if np.isnan(v) else f"{v:.2f}")
            for h, v in zip(hour, demand)]
    (HERE / "series.csv").write_text("\n".join(["time,synthetic_demand", *rows, ""]))


def regression(rng: Generator) -> None:
    """A yield that depends on three of twelve features."""
    names = ["rain", "sun", "nitrogen", *(f"noise{k}" for k in range(1, 10)), "yield"]
    features = np.round(rng.standard_normal((120, 12)), 2)
    target = 20 + features[:, :3] @ [3.0, 2.0, -1.5] + 0.5 * rng.standard_normal(120)
    np.savetxt(HERE / "regression.csv", np.c_[features, np.round(target, 2)], "%g", ",", header=",".join(names), comments="")


if __name__ == "__main__":
    for write in (recovery, series, regression):
        write(np.random.default_rng(1))
