"""Phase retrieval at 30000 x 200 by the NumPy BPDCAe, with the Gaussian bound, which gives its longest step."""
import numpy as np

import bpdca
from harness import fastest, report, save

STEPS = 100
A, b, truth = bpdca.gaussian_instance(30_000, 200, np.random.default_rng(0))
start = bpdca.spectral_init(A, b)
seconds, (x, iterations) = fastest(lambda: bpdca.bpdcae(A, b, bpdca.spectral_init(A, b), bpdca.bound_49(A), theta=0.0))
steps_seconds, (stepped, _) = fastest(lambda: bpdca.bpdcae(A, b, start, bpdca.bound_49(A), theta=0.0, tol=0.0, max_iter=STEPS))
save(A=A, b=b, truth=truth, start=start, stepped=stepped)
report(seconds=seconds, iterations=iterations, error=bpdca.relative_error(x, truth), steps=STEPS, steps_seconds=steps_seconds)
