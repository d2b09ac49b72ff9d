"""Exact shortest and closest lattice vectors, and the wireless receivers built on them.

Each job of the ``latwave`` command is a function on arrays, with the same options and fields.

>>> import latwave
>>> latwave.cof([[2.2, 1.0], [0.9, -1.0]], snr_db=15).a
array([[ 2,  1],
       [ 1, -1]])
"""

import importlib as _importlib
import typing as _typing

from . import results
from ._ambiguities import ambiguities
from ._codes import decode, encode
from ._detection import detect
from ._files import load
from ._lattices import Lattice, analyze, cvp, reduce, svp
from ._native import VERSION as _VERSION
from ._phases import unwrap
from ._receivers import cof, integer_forcing, network
from ._simulate import simulate

__version__: str = _VERSION

__all__ = [
    "Lattice",
    "ambiguities",
    "analyze",
    "cof",
    "cvp",
    "decode",
    "detect",
    "encode",
    "integer_forcing",
    "load",
    "network",
    "reduce",
    "results",
    "simulate",
    "svp",
    "unwrap",
]

if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Sionna is optional, and takes seconds to import.
        if name == "sionna":
            return _importlib.import_module(".sionna", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
