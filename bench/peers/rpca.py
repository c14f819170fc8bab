"""Algorithm 5.2 in NumPy on the (512, 16) problem of Table 3, as printed and with continuation."""
import numpy as np
from harness import fastest, report, save
from ubama import rpca_data, rpca_objective, rpca_ubama

n, rank, observed, noise = 512, 16, 0.9, 0.01
b, mask, low, _ = rpca_data(n, rank, observed, noise)
parameters = dict(tau=n ** -0.5, lam=observed * np.sqrt(8 * n) * noise, kappa1=0.4 * n, kappa2=1.0)
first_lambda = np.linalg.norm(b, 2) / 2

figures = dict(parameters)
for name, lam0 in (("printed", None), ("continuation", first_lambda)):
    figures[f"{name} seconds"], (x, y, _) = fastest(lambda: rpca_ubama(b, mask, **parameters, lam0=lam0))
    figures[f"{name} objective"] = rpca_objective(x, y, b, mask, **parameters)
    figures[f"{name} error"] = np.linalg.norm(x - low) / np.linalg.norm(low)
save(data=np.where(mask, b, np.nan), truth=low)
report(**figures)
