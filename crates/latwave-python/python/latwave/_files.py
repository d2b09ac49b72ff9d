"""The command's file formats."""

from __future__ import annotations

import logging
import os
import re
from typing import Any, Literal

from . import _native
from ._exact import doubles_if_exact

_FLAG = re.compile(r"--(header|index-column|decimal|delimiter)(?: (yes|no|comma|point|tab|'.'))?")
_VALUES = {"yes": "True", "no": "False", "comma": "'comma'", "point": "'point'", "tab": r"'\t'"}


def _with_keywords(message: str) -> str:
    """A reader's message, with the keywords of `load` in place of the command's flags."""

    def keyword(flag: re.Match[str]) -> str:
        name, value = flag[1].replace("-", "_"), flag[2]
        return name if value is None else f"{name}={_VALUES.get(value, value)}"

    return _FLAG.sub(keyword, message)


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
    An array with integers or fractions that no double holds has the type object, and is exact.
    Entries may be absent, as NaN, only under a name that allows it, such as ``lower``.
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
    try:
        found, notes = _native.load(source, header, index_column, delimiter, comma)
    except ValueError as error:
        raise ValueError(_with_keywords(str(error))) from None
    for note, is_warning in notes:
        level = logging.WARNING if is_warning else logging.INFO
        logging.getLogger("latwave").log(level, "%s: %s", path, _with_keywords(note))
    arrays = {}
    for key, by_rows, marked in found:
        array = doubles_if_exact(*marked)
        arrays[key] = array.T if by_rows else array
    return arrays.get(None, arrays)
