"""The block error rate of a four-layer 5G uplink in Sionna, with LMMSE, K-best and latwave.

    pip install '.[sionna]' && python examples/sionna_uplink.py uplink.svg

One user sends four layers of 16-QAM with the LDPC code of 5G, on two resource blocks, to four
antennas. The channel is TDL-A, and is estimated from the pilots. All detectors get the same slots.
It takes a few minutes on one core.
"""

from __future__ import annotations

import sys
import time
from typing import Any

import matplotlib
import numpy as np
import torch
from matplotlib.figure import Figure
from sionna.phy import channel, config, mimo, nr, ofdm

from latwave.sionna import Detector

LAYERS, ANTENNAS, BITS = 4, 4, 4
SNRS_DB = range(10, 30, 2)
# A detector's point ends at this many errors or slots, and its curve at a point with no errors.
BATCH, ERRORS, MOST_SLOTS = 20, 50, 400


class Timed:
    """A detector that adds up the processor time that it takes."""

    def __init__(self, detector: Any) -> None:
        self.detector, self.seconds, self.slots = detector, 0.0, 0

    def __call__(self, *inputs: Any) -> Any:
        start = time.process_time()
        llr = self.detector(*inputs)
        self.seconds += time.process_time() - start
        self.slots += len(llr)
        return llr


def make_transmitter() -> Any:
    pusch = nr.PUSCHConfig()
    pusch.carrier.subcarrier_spacing, pusch.carrier.n_size_grid = 30, 2
    pusch.num_antenna_ports = pusch.num_layers = LAYERS
    pusch.dmrs.dmrs_port_set, pusch.dmrs.additional_position = list(range(LAYERS)), 1
    # 16-QAM at the code rate 658/1024.
    pusch.tb.mcs_index = 16
    return nr.PUSCHTransmitter(pusch)


def simulate(detectors: dict[str, Timed]) -> dict[str, dict[int, float]]:
    """Each detector's block error rate at each SNR where it made errors."""
    transmitter = make_transmitter()
    grid = transmitter.resource_grid
    streams = mimo.StreamManagement(np.ones((1, 1), int), LAYERS)
    receivers = {
        name: nr.PUSCHReceiver(
            transmitter, mimo_detector=ofdm.OFDMDetector(detector, "bit", grid, streams)
        )
        for name, detector in detectors.items()
    }
    paths = channel.tr38901.TDL("A", 30e-9, 3.5e9, num_rx_ant=ANTENNAS, num_tx_ant=LAYERS)
    air = channel.OFDMChannel(paths, grid)

    curves: dict[str, dict[int, float]] = {name: {} for name in detectors}
    for snr_db in SNRS_DB:
        noise = LAYERS * 10 ** (-snr_db / 10)
        errors, slots = dict.fromkeys(receivers, 0), dict.fromkeys(receivers, 0)
        for _ in range(MOST_SLOTS // BATCH):
            sent, bits = transmitter(BATCH)
            received = air(sent, noise)
            for name in (name for name in receivers if errors[name] < ERRORS):
                decoded = receivers[name](received, noise)
                errors[name] += int((decoded != bits).any(dim=-1).sum())
                slots[name] += BATCH
        for name, count in errors.items():
            print(f"{snr_db} dB, {name}: {count} errors in {slots[name]} blocks", flush=True)
            if count == 0:
                del receivers[name]
            else:
                curves[name][snr_db] = count / slots[name]
    return curves


def draw(curves: dict[str, dict[int, float]], path: str) -> None:
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    # The last curve is thin and dashed, so that it does not hide an equal one.
    for (label, rates), style, size in zip(
        curves.items(), ["s-", "^-", "o--"], [6, 9, 4], strict=True
    ):
        points = list(rates), list(rates.values())
        axes.semilogy(*points, style, markersize=size, linewidth=size / 3.5, label=label)
    axes.set(
        title="5G uplink: four layers of 16-QAM with LDPC, four antennas",
        xlabel="SNR at each antenna (dB)",
        ylabel="block error rate",
    )
    axes.grid(alpha=0.3, which="both")
    axes.legend(title="detector, and its time for a slot", loc="lower left")
    with matplotlib.rc_context({"svg.hashsalt": "uplink", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None} if path.endswith(".svg") else None)


def main() -> None:
    torch.set_num_threads(1)
    config.device, config.seed = "cpu", 1
    detectors = {
        "LMMSE": Timed(mimo.LinearDetector("lmmse", "bit", "maxlog", "qam", BITS)),
        "K-best, K = 64": Timed(mimo.KBestDetector("bit", LAYERS, 64, "qam", BITS)),
        "latwave, exact max-log": Timed(Detector("bit", "maxlog", LAYERS, "qam", BITS)),
    }
    curves = {}
    for name, rates in simulate(detectors).items():
        seconds, slots = detectors[name].seconds, detectors[name].slots
        print(f"{name}: {seconds:.2f} s for {slots} slots")
        curves[f"{name}: {1e3 * seconds / slots:.3g} ms"] = rates
    draw(curves, sys.argv[1] if len(sys.argv) > 1 else "uplink.svg")


if __name__ == "__main__":
    main()
