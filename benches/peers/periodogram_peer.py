"""The peak of each row's periodogram on a grid, as quickly as NumPy can find it.

Reads {"file", "design", "upper"} as JSON, where the file holds the phases as bare doubles and the
bounds are ±upper. The grid's steps move the phases by 0.5 rad rms, and nothing is refined. Writes
the seconds for the batch, the number of points, and each row's peak.
"""

import json
import sys
from functools import partial

import numpy as np
from timing import seconds_of

STEP_RADIANS = 0.5

# The product is tried on this many rows at a time: a part that fits in the cache can be quicker.
BLOCKS = [128, 512, sys.maxsize]


def main() -> None:
    request = json.load(sys.stdin)
    upper = np.array(request["upper"])
    design = np.reshape(request["design"], (-1, len(upper)))
    phase = np.fromfile(request["file"]).reshape(-1, len(design))
    counts = np.ceil(2 * upper * design.std(axis=0) / STEP_RADIANS).astype(int) + 1
    axes = [np.linspace(-bound, bound, count) for bound, count in zip(upper, counts, strict=True)]
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(upper))
    table = np.exp(-1j * design @ grid.T).astype(np.complex64)

    def peaks(block: int) -> np.ndarray:
        # The cosine and sine of singles are vectorised, and the complex exponential is not.
        angles, samples = phase.astype(np.float32), np.empty(phase.shape, np.complex64)
        samples.real, samples.imag = np.cos(angles), np.sin(angles)
        parts = (samples[start : start + block] for start in range(0, len(samples), block))
        highest = np.concatenate([np.abs(part @ table).argmax(axis=1) for part in parts])
        return np.take(grid, highest, axis=0)

    seconds = min(seconds_of(partial(peaks, block)) for block in BLOCKS)
    json.dump([seconds, len(grid), peaks(BLOCKS[0]).ravel().tolist()], sys.stdout)


if __name__ == "__main__":
    main()
