"""Times the NumPy reference of the paper's blind deconvolution on camera at 256 x 256, for the given number of iterations."""
import sys

import ubama
from harness import fastest, report, save

blurred = ubama.blur(ubama.camera(256), ubama.motion_psf(15))
figures: dict[str, float] = {}
for geometry in ("euclidean", "entropy"):
    seconds, (x, y, _) = fastest(lambda: ubama.bid_ubama(blurred, (15, 15), kernel=geometry, max_iter=int(sys.argv[1])))
    figures |= {geometry: seconds, f"{geometry}_objective": ubama.bid_objective(x, y, blurred)}
save(blurred=blurred)
report(**figures)
