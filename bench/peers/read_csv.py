"""Writes a synthetic CSV matrix of about the given size and times numpy.loadtxt on it."""
import io
import sys

import numpy as np

from harness import fastest, report, save

number_format, megabytes = sys.argv[1], float(sys.argv[2])

# Formatting is far slower than reading, so one block of rows is repeated.
block = io.BytesIO()
np.savetxt(block, np.random.default_rng(0).standard_normal((400, 1000)), fmt=number_format, delimiter=",")
with open("matrix.csv", "wb") as file:
    for _ in range(max(1, round(megabytes * 1e6 / block.tell()))):
        file.write(block.getbuffer())

seconds, matrix = fastest(lambda: np.loadtxt("matrix.csv", delimiter=","))
save(matrix=matrix)
report(seconds=seconds)
