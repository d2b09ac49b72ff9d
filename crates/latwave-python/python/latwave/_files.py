"""The command's file formats."""

from __future__ import annotations

import logging
import os
from typing import Any, Literal

from . import _native


def load(
    path: str | os.PathLike[str],
    name: str | None = None,
    *,
    header: bool | None = None,
    index_column: bool | None = None,
    delimiter: str | None = None,
    decimal: Literal["comma", "point"] | None = None,
) -> Any:
    """Reads a file in any of the command's formats: CSV, JSON, NumPy, MATLAB, Matrix Market, fplll.

    Returns a dictionary if the file's arrays are named, and otherwise its one array. Shapes are as
    ``latwave show`` prints them, except that fplll's basis is transposed: here columns are vectors.
    What is passed over, such as a header or an empty variable, goes to the logger "latwave" at
    the level INFO, and a reading that may well be wrong at the level WARNING.

    Args:
        path: The file.
        name: Return only the array of this name.
        header: For ambiguous text, whether the first line is a header.
        index_column: Likewise, whether the first column only names the rows.
        delimiter: Likewise, the character between cells.
        decimal: Likewise, the decimal mark.

    >>> latwave.load("examples/channels.csv").shape
    (5, 3)
    >>> latwave.cvp(**latwave.load("examples/ambiguities.json")).a.tolist()
    [1204, -877, 35, 9610, -42]
    """
    if decimal not in (None, "comma", "point"):
        raise ValueError(f"decimal: it is {decimal!r}, but must be 'comma' or 'point'")
    if delimiter is not None and len(delimiter) != 1:
        raise ValueError(f"delimiter: it is {delimiter!r}, but must be one character")
    # This raises the FileNotFoundError that callers expect.
    os.stat(path)
    source = os.fspath(path) if name is None else f"{os.fspath(path)}:{name}"
    comma = None if decimal is None else decimal == "comma"
    found, notes = _native.load(source, header, index_column, delimiter, comma)
    for note, is_warning in notes:
        level = logging.WARNING if is_warning else logging.INFO
        logging.getLogger("latwave").log(level, "%s: %s", path, note)
    arrays = {key: array.T if by_rows else array for key, by_rows, array in found}
    return arrays.get(None, arrays)
