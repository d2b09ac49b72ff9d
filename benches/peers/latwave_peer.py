"""Call `latwave.cof` on each slice of an array, and read the rates.

Reads {"file", "shape", "power", "option"} as JSON, where the file holds the bare doubles.
Writes the seconds of all the calls, the sum of each one's last rate, and the seconds of
`numpy.linalg.norm` on the same slices.
"""

import json
import sys

import numpy as np
from timing import seconds_of

import latwave


def main() -> None:
    request = json.load(sys.stdin)
    calls = list(np.fromfile(request["file"]).reshape(request["shape"]))
    power = request["power"]

    def call_plainly() -> None:
        for h in calls:
            _ = latwave.cof(h, power=power).rate

    def give_threads() -> None:
        for h in calls:
            _ = latwave.cof(h, power=power, threads=1).rate

    def give_ring() -> None:
        for h in calls:
            _ = latwave.cof(h, power=power, ring="z").rate

    def take_norms() -> None:
        for h in calls:
            _ = np.linalg.norm(h)

    run = {"": call_plainly, "threads=1": give_threads, "ring='z'": give_ring}[request["option"]]
    total = sum(np.ravel(latwave.cof(h, power=power).rate)[-1] for h in calls)
    json.dump([seconds_of(run), total, seconds_of(take_norms)], sys.stdout)


if __name__ == "__main__":
    main()
