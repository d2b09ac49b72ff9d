"""RTK positioning in cssrlib, with its own ambiguity solver and with latwave in its place.

    pip install . cssrlib && python examples/cssrlib_rtk.py

The observations are those that cssrlib ships: a minute of GPS and Galileo on two frequencies, from
a rover and a base 5 km apart. No antenna model is used, since the package has none.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from importlib.resources import files
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from cssrlib import gnss, mlambda, pppssr, rinex, rtk

import latwave

DATA = files("cssrlib") / "data"
BASE_POSITION = [-3959400.631, 3385704.533, 3667523.111]
EPOCHS = 60
FIXED = 4


def with_latwave(floats: Any, covariance: Any, armode: int = 1, P0: float = 0.995) -> Any:
    """What cssrlib's ``mlambda`` returns. Its second mode is partial fixing."""
    rate = P0 if armode == 2 else None
    result = latwave.ambiguities(floats, covariance, success_rate=rate, top=2, threads=1)
    return result.estimate[:, None], result.candidates.objective, result.fixed, result.success_rate


class Call(NamedTuple):
    seconds: float
    integers: Any
    ratio: float


def reader(name: str, galileo: str) -> Any:
    """The code, phase and strength of two signals of each system."""
    signals = {"G": ["1C", "2W"], "E": galileo.split()}
    decoder = rinex.rnxdec()
    decoder.setSignals(
        [
            gnss.rSigRnx(system + kind + signal)
            for system, own in signals.items()
            for kind in "CLS"
            for signal in own
        ]
    )
    decoder.decode_obsh(str(DATA / name))
    return decoder


def position(solver: Callable[..., Any]) -> tuple[list[Call], Any, int]:
    """Each call of the solver, each epoch's position, and how many of those were fixed."""
    calls, positions, fixed = [], [], 0

    def timed(*arguments: Any, **options: Any) -> Any:
        start = time.perf_counter()
        vectors, objectives, *rest = solver(*arguments, **options)
        calls.append(
            Call(time.perf_counter() - start, vectors[:, 0], objectives[1] / objectives[0])
        )
        return vectors, objectives, *rest

    rover, base = reader("SEPT078M1.21O", "1C 5Q"), reader("3034078M1.21O", "1X 5X")
    nav = gnss.Nav()
    rover.decode_nav(str(DATA / "SEPT078M.21P"), nav)
    nav.rb = BASE_POSITION
    receiver = rtk.rtkpos(nav, rover.pos)
    with patch.object(pppssr, "mlambda", timed), rover.fobs, base.fobs:
        for epoch in range(EPOCHS):
            observed, observed_at_base = rinex.sync_obs(rover, base)
            if epoch == 0:
                nav.t = observed.t
            earlier_calls = len(calls)
            receiver.process(observed, obsb=observed_at_base)
            # An epoch that cssrlib drops keeps the mode of the one before.
            fixed += nav.smode == FIXED and len(calls) > earlier_calls
            positions.append((nav.xa if nav.smode == FIXED else nav.x)[:3].copy())
    return calls, np.array(positions), fixed


def main() -> None:
    runs = {"cssrlib": position(mlambda.mlambda), "latwave": position(with_latwave)}
    for name, (calls, _, fixed) in runs.items():
        mean = 1e3 * np.mean([call.seconds for call in calls])
        print(f"{name}: {fixed} of {EPOCHS} epochs fixed, {mean:.3f} ms a call")
    (own_calls, own_positions, own_fixed), (calls, positions, fixed) = runs.values()
    assert fixed == own_fixed > 0 and np.array_equal(positions, own_positions)
    for own, call in zip(own_calls, calls, strict=True):
        assert np.array_equal(own.integers, call.integers) and np.isclose(own.ratio, call.ratio)
    sizes = [len(call.integers) for call in calls]
    print(f"The integers, ratios and positions are the same, with up to {max(sizes)} ambiguities.")


if __name__ == "__main__":
    main()
