"""The TiBASAP paper's quadratic over a ball at n = 2000, by the reference's eigendecomposition."""
import numpy as np

import tibasap
from harness import fastest, report, save

RADIUS = 2.0
A, b = tibasap.qp_instance(2000, np.random.default_rng(0))
seconds, (x, _) = fastest(lambda: tibasap.trust_region(A, b, RADIUS))
save(A=A, b=b)
report(seconds=seconds, radius=RADIUS, objective=tibasap.qp_objective(A, b, x))
