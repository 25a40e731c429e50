"""The file `final_parameters`, from which the command takes the target of some Bertini input."""

from __future__ import annotations

import re
from pathlib import Path

from ._display import counted
from ._errors import FamWarning, warn

# As a block of its own, at the start of the input or after its end.
CONFIGURATION = re.compile(
    r"(?:\A|\bEND\b)[\s;]*CONFIG\b(.*?)(?=\bEND\b|\bINPUT\b|\Z)", re.DOTALL
)
SETTING = re.compile(
    r"\bParameterHomotopy\s*:\s*2\s*(;|$)", re.IGNORECASE | re.MULTILINE
)


def _lines(source: bytes) -> list[str]:
    """Without comments. All that matters here is ASCII, in any of the encodings."""
    text = source.replace(b"\0", b"").decode(errors="ignore").replace("\ufeff", "")
    text = text.replace("\N{MINUS SIGN}", "-").rstrip("\x1a")
    return [re.split("[%#]", line)[0].strip() for line in text.splitlines()]


def final_parameters(input_path: Path, source: bytes, count: int) -> dict[int, str]:
    """The value of each parameter, if the input asks for the file beside it."""
    if b"CONFIG" not in source.replace(b"\0", b""):
        return {}
    code = "\n".join(_lines(source))
    if "variable" not in code or not any(
        map(SETTING.search, CONFIGURATION.findall(code))
    ):
        return {}
    path = input_path.with_name("final_parameters")
    if not path.is_file():
        warn(f"there is no file {path}; give its values as `at`", FamWarning)
        return {}
    rows = [line.rstrip(";").split() for line in _lines(path.read_bytes())]
    rows = [row for row in rows if row]
    if rows[:1] != [[str(count)]] or list(map(len, rows[1:])) != [2] * count:
        warn(
            f"{path} is not used: expected the number {count}, and then a real and an imaginary part for each of the family's {counted(count, 'parameter')}",
            FamWarning,
        )
        return {}
    return {k: f"({real}) + ({imag})*1i" for k, (real, imag) in enumerate(rows[1:])}
