"""CSV files of numbers, also after a spreadsheet has saved them."""

import codecs
import csv
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

MAX_BYTES = 256 << 20
SEPARATORS = ",;\t"
# UTF-32's mark begins like UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_lines(path: Path) -> list[str]:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_BYTES} bytes")
    data = path.read_bytes()
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), "utf-8-sig")
    text = data.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: not a text file, or UTF-16 without a byte-order mark; save it as UTF-8")
    return text.splitlines()


class Table:
    """Named columns under a header line. An empty field is NaN, and only columns that are asked for must be numbers."""

    def __init__(self, path: Path, may_be_empty: bool = False) -> None:
        self.path = path
        lines = [(number, line) for number, line in enumerate(read_lines(path), 1) if line.strip(SEPARATORS + " ")]
        if lines and lines[0][1].startswith("sep="):  # a hint for Excel
            del lines[0]
        if len(lines) < (1 if may_be_empty else 2):
            raise InputError(f"{path}: expected a header line and rows of numbers")
        separator = max(SEPARATORS, key=lines[0][1].count)
        self._decimal_comma = separator != "," and not any("." in line for _, line in lines[1:])
        (first, self.names), *self._rows = ((number, self._split(number, line, separator)) for number, line in lines)

        named = [name for name in self.names if name]
        if len(named) < 2 or len(set(named)) < len(named):
            raise InputError(
                f"{path}:{first}: the first line must name the columns, each once; it is {lines[0][1]!r:.60}"
            )
        for number, row in self._rows:
            if len(row) != len(self.names):
                raise InputError(f"{path}:{number}: expected {len(self.names)} fields, got {len(row)}")

    def _split(self, number: int, line: str, separator: str) -> list[str]:
        try:
            return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
        except csv.Error as error:
            raise InputError(f"{self.path}:{number}: not CSV ({error})") from error

    def _number(self, line: int, column: str, field: str) -> float:
        try:
            return float((field.replace(",", ".") if self._decimal_comma else field) or "nan")
        except ValueError as error:
            raise InputError(
                f"{self.path}:{line}: {column} is {field!r:.40}; write a plain number such as -1079.9, or nothing"
            ) from error

    def _column(self, name: str) -> int:
        if name not in self.names:
            raise InputError(f"{self.path}: no column {name}; it has {', '.join(self.names):.400}")
        return self.names.index(name)

    def texts(self, name: str) -> list[str]:
        column = self._column(name)
        return [row[column] for _, row in self._rows]

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        column = self._column(name)
        return np.array([self._number(line, name, row[column]) for line, row in self._rows])
