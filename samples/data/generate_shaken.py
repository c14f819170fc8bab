"""Writes shaken.png: a synthetic picture of tiles and disks, blurred along a curved path 11 pixels across, with noise."""
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import convolve

HEIGHT, WIDTH, FINE, KERNEL = 120, 160, 4, 13

rng = np.random.default_rng(3)
y, x = np.mgrid[:HEIGHT * FINE, :WIDTH * FINE] / FINE
scene = 0.3 + 0.4 * x / WIDTH
for index, radius in enumerate(np.geomspace(24, 3, 70)):
    turned = (x - WIDTH * rng.random() + 1j * (y - HEIGHT * rng.random())) * np.exp(1j * np.pi * rng.random())
    distance = abs(turned) if index % 2 else np.maximum(abs(turned.real), 2 * abs(turned.imag))
    scene[distance < radius] = rng.uniform(0.1, 0.9)
truth = scene.reshape(HEIGHT, FINE, WIDTH, FINE).mean((1, 3))

t = np.linspace(-1, 1, 200)
down, across = (np.maximum(1 - abs(path[:, None] + KERNEL // 2 - np.arange(KERNEL)), 0) for path in (4 * np.sin(2.5 * t), 5 * t))
shaken = convolve(truth, down.T @ across / t.size, mode="reflect") + 0.005 * rng.standard_normal(truth.shape)
Image.fromarray(np.round(255 * np.clip(shaken, 0, 1)).astype(np.uint8)).save(Path(__file__).parent / "shaken.png", optimize=True)
