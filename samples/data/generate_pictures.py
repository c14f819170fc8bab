"""Writes the synthetic pictures in this folder: a drawing, the same blurred, noisy and scratched, and its mask."""
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import convolve

HEIGHT, WIDTH, FINE = 96, 128, 4


def shrink(values: np.ndarray) -> np.ndarray:
    rows, columns = values.shape[0] // FINE, values.shape[1] // FINE
    return values.reshape(rows, FINE, columns, FINE, -1).mean((1, 3))


def drawing() -> np.ndarray:
    y, x = np.mgrid[:HEIGHT * FINE, :WIDTH * FINE] / FINE
    scene = np.array([0.35, 0.55, 0.85]) + (y / HEIGHT)[..., None] * [0.6, 0.4, 0.1]
    scene[np.hypot(x - 100, y - 22) < 12] = 0.95, 0.85, 0.35
    scene[y > 62 + 7 * np.sin(x / 17)] = 0.25, 0.5, 0.25
    scene[(abs(x - 42) < 20) & (abs(y - 60) < 16)] = 0.9, 0.88, 0.8
    scene[(y < 44) & (y > 24 + 0.8 * abs(x - 42))] = 0.65, 0.2, 0.15
    scene[(abs(abs(x - 42) - 10) < 4) & (abs(y - 56) < 5)] = 0.15, 0.2, 0.3
    scene[(x > 70) & (x % 7 < 3) & (abs(y - 78) < 9)] = 0.85, 0.8, 0.7
    return shrink(scene)


def save(name: str, values: np.ndarray) -> None:
    Image.fromarray(np.round(255 * np.clip(values, 0, 1)).astype(np.uint8)).save(Path(__file__).parent / name, optimize=True)


rng = np.random.default_rng(1)
truth = drawing()
offsets = (np.arange(5 * FINE) + 0.5) / FINE - 2.5
disk = shrink((np.hypot(offsets[:, None], offsets) <= 2).astype(float))
rows, columns = np.mgrid[:HEIGHT, :WIDTH]
mask = (abs(rows - 0.6 * columns - 6) > 1.5) & (abs(rows - 30 - 12 * np.cos(columns / 20)) > 1) & (rng.random(rows.shape) > 0.2)
save("picture-truth.png", truth)
save("picture-mask.png", mask)
blurred = convolve(truth, disk / disk.sum(), mode="reflect")
save("picture.png", mask[..., None] * (blurred + 0.02 * rng.standard_normal(truth.shape)))
