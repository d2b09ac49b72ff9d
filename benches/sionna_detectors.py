"""Time latwave's block beside Sionna's detectors, on the same tensors and on one thread.

It prints the table `sionna` of docs/performance.md, and fails if latwave's LLRs differ from those
of Sionna's exact detector.
"""

import math
import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any, NamedTuple

import torch
from sionna.phy import config, mapping, mimo, utils

from latwave.sionna import Detector

VECTORS = 4096
CLIP = 20
TURNS = 3
# Sionna's time depends on the batch and not on the data, so it gets the best of these batches.
BATCHES = (16, 128, 1024, VECTORS)
LONGEST_CALL_SECONDS = 0.4
MOST_EXACT_BITS = 16


class Link(NamedTuple):
    antennas: int
    streams: int
    bits: int
    snr_db: int
    """All streams' power over the noise's, at each antenna."""

    def __str__(self) -> str:
        size = f"{self.antennas} \N{MULTIPLICATION SIGN} {self.streams}"
        return f"{size} | {2**self.bits} | {self.snr_db} dB"

    def draw(self) -> list[Any]:
        """y, h and s, with a Rayleigh channel for each vector."""
        variance = self.streams * 10 ** (-self.snr_db / 10)
        h = utils.complex_normal([VECTORS, self.antennas, self.streams])
        x = mapping.QAMSource(self.bits)([VECTORS, self.streams, 1])
        y = (h @ x)[..., 0] + utils.complex_normal([VECTORS, self.antennas], variance)
        return [y, h, variance * torch.eye(self.antennas, dtype=h.dtype).repeat(VECTORS, 1, 1)]


LINKS = [
    Link(2, 2, 6, 20),
    Link(4, 2, 8, 24),
    Link(4, 4, 2, 8),
    Link(4, 4, 4, 16),
    Link(4, 4, 6, 24),
    Link(8, 8, 4, 18),
    Link(64, 16, 4, 6),
]


def seconds_for_each(detector: Callable[..., Any], inputs: list[Any], count: int) -> float:
    batch = [tensor[:count] for tensor in inputs]
    start = time.perf_counter()
    detector(*batch)
    return (time.perf_counter() - start) / count


def best_batch(detector: Callable[..., Any], inputs: list[Any]) -> int:
    seconds_for_each(detector, inputs, 1)
    times = {1: seconds_for_each(detector, inputs, 1)}
    for count in BATCHES:
        if len(times) == 1 or min(times.values()) * count < LONGEST_CALL_SECONDS:
            times[count] = seconds_for_each(detector, inputs, count)
    return min(times, key=times.__getitem__)


def race(ours: list[Any], theirs: list[Any], inputs: list[Any]) -> list[float]:
    """Each detector's least seconds for a vector, over some turns. latwave gets all the vectors."""
    entrants = [(each, VECTORS) for each in ours]
    entrants += [(each, best_batch(each, inputs)) for each in theirs]
    turns = [
        [seconds_for_each(each, inputs, count) for each, count in entrants] for _ in range(TURNS)
    ]
    return [min(times) for times in zip(*turns, strict=True)]


def digits(number: float) -> str:
    return f"{number:,.{max(2 - math.floor(math.log10(number)), 0)}f}"


def print_header(*names: str) -> None:
    names = ("antennas \N{MULTIPLICATION SIGN} streams", "QAM", "SNR", *names)
    print(f"\n| {' | '.join(names)} |\n|{'--:|' * len(names)}")


def print_row(link: Link, times: list[float], ratios: list[float], *more: str) -> None:
    cells = [f"{digits(1e6 * seconds)} µs" for seconds in times]
    cells += [f"{digits(ratio)}\N{MULTIPLICATION SIGN}" for ratio in ratios]
    print(f"| {link} | {' | '.join([*cells, *more])} |", flush=True)


def beside_the_approximate_detectors() -> None:
    ours = ["latwave", f"clipped at {CLIP}"]
    print_header(*ours, "LMMSE", "EP", "K-best", "LMMSE over latwave", "EP over clipped")
    for link in LINKS:
        shape = (link.streams, "qam", link.bits)
        times = race(
            [Detector("bit", "maxlog", *shape, clip=clip) for clip in (None, CLIP)],
            [
                mimo.LinearDetector("lmmse", "bit", "maxlog", "qam", link.bits),
                mimo.EPDetector("bit", link.bits),
                mimo.KBestDetector("bit", link.streams, 64, "qam", link.bits),
            ],
            link.draw(),
        )
        print_row(link, times, [times[2] / times[0], times[3] / times[1]])


def beside_the_exact_detector() -> None:
    print_header("latwave, `app`", "Sionna's exact, `app`", "ratio", "greatest difference")
    for link in (link for link in LINKS if link.streams * link.bits <= MOST_EXACT_BITS):
        arguments, inputs = ("bit", "app", link.streams, "qam", link.bits), link.draw()
        ours, theirs = Detector(*arguments), mimo.MaximumLikelihoodDetector(*arguments)
        times = race([ours], [theirs], inputs)
        reference = mimo.MaximumLikelihoodDetector(*arguments, precision="double")
        some = [tensor[:32] for tensor in inputs]
        difference = (ours(*some) - reference(*some)).abs().max().item()
        if not difference <= 1e-3:
            raise SystemExit(f"{link}: the LLRs differ by {difference}")
        print_row(link, times, [times[1] / times[0]], f"{difference:.0e}")


def main() -> None:
    torch.set_num_threads(1)
    config.device, config.seed = "cpu", 1
    print("<!-- table sionna -->")
    with torch.no_grad():
        beside_the_approximate_detectors()
        beside_the_exact_detector()
    sionna = f"Sionna {version('sionna-no-rt')} on PyTorch {version('torch')}"
    print(f"\n*{sionna}, not compiled, in single precision. One thread.*\n\n<!-- end -->")


if __name__ == "__main__":
    main()
