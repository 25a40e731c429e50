"""Python's numbers as the solver reads them. A float stands for the decimal that it prints as."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError, of_kind

ComplexArray: TypeAlias = NDArray[np.complex128]
# A value for each parameter in order, or values by name.
Values: TypeAlias = Mapping[Any, Any] | Sequence[Any] | NDArray[Any]

# Doubles hold every whole number up to this.
LARGEST_EXACT = 2**53
# The solver reads no number of over 10,000 digits.
LONG_FRACTION = re.compile(r"(\.\d{9600})\d+")


def is_sympy(value: object) -> bool:
    return any(
        str(each.__module__).startswith("sympy.") for each in type(value).__mro__
    )


def text_of(value: Any) -> str:
    """A number or a nested list of numbers in the solver's language."""
    if isinstance(value, str):
        return value
    if np.ma.is_masked(value):
        raise TypeError("no value may be masked")
    if isinstance(value, list | tuple) or len(getattr(value, "shape", ())):
        rows = value if isinstance(value, list | tuple) else value.tolist()
        return f"[{', '.join(map(text_of, rows))}]"
    if is_sympy(value):
        from ._sympy import constant_text

        return constant_text(value)
    if hasattr(value, "_mpf_"):
        if not value.context.isfinite(value):
            raise of_kind("Input", f"the value {value} is not finite")
        return str(
            value.context.nstr(value, max(value.context.dps, value.bc * 3 // 10) + 2)
        )
    if isinstance(value, numbers.Rational):
        above, below = (
            Decimal(int(part)) for part in (value.numerator, value.denominator)
        )
        return f"{above}/{below}" if below != 1 else str(above)
    if isinstance(value, Decimal | numbers.Real):
        if isinstance(value, np.floating) and not isinstance(value, float):
            # Unlike `str`, this does not depend on NumPy's print options.
            text = np.format_float_scientific(value, unique=True, trim="-")
        else:
            text = str(value) if isinstance(value, Decimal) else repr(float(value))
        if not Decimal(text).is_finite():
            raise of_kind("Input", f"the value {value} is not finite")
        return text
    if isinstance(value, numbers.Complex):
        return f"{text_of(value.real)} + ({text_of(value.imag)})*1i"
    if isinstance(value, np.ndarray | np.bool_):
        return text_of(value.item())
    raise TypeError(f"expected a number, and got {type(value).__name__}")


def named(values: Any) -> dict[Any, Any] | None:
    """The values by name, if they have names: as in a mapping, a data frame or a record array."""
    names = getattr(getattr(values, "dtype", None), "names", None)
    keys = names or (list(values.keys()) if hasattr(values, "keys") else None)
    if (
        keys is None
        or not isinstance(values, Mapping)
        and all(isinstance(key, numbers.Integral) for key in keys)
    ):
        return None
    return {key: values[key] for key in keys}


def _has_mask(values: Any) -> bool:
    """Also inside lists, from which NumPy takes the data alone."""
    if isinstance(values, list | tuple):
        is_plain = set(map(type, values)) <= {int, float, complex, np.ndarray}
        return not is_plain and any(map(_has_mask, values))
    return bool(np.ma.is_masked(values))


def as_array(values: Any) -> NDArray[Any]:
    """Doubles where those lose nothing, and else the values as they are."""
    values = list(values) if isinstance(values, Iterator) else values
    if isinstance(values, set | frozenset) or _has_mask(values):
        raise TypeError("values must be in order, and none may be masked")
    array = np.asarray(values)
    # NumPy rounds a long integer that stands beside a float.
    may_be_rounded = (
        array.dtype.kind in "iu" or array is not values and array.dtype.kind in "fc"
    )
    if (
        may_be_rounded
        and (abs(array * 1.0) >= LARGEST_EXACT).any()
        or array.dtype.kind == "U"
    ):
        return np.asarray(values, dtype=object)
    if array.dtype.kind in "fc" and array.dtype not in (np.float64, np.complex128):
        return np.array(list(map(text_of, array.flat)), dtype=object).reshape(
            array.shape
        )
    return array


def packed(array: NDArray[Any]) -> bytes | list[str]:
    if array.dtype.kind not in "iubfc":
        return [text_of(value) for value in array.flat]
    if not np.isfinite(array).all():
        raise of_kind("Input", "a parameter value is not finite")
    return np.asarray(array, dtype=np.complex128).tobytes()


def doubles(array: NDArray[Any]) -> ComplexArray:
    """The nearest to each value. Only the solver can work out a text."""
    if isinstance(values := packed(array), list):
        echo = _native.Family(b"variables x  parameters a  equation x = 1", "", [])
        values = echo.sweep([0], values, {})["parameter_values"]
    return np.frombuffer(values, dtype=np.complex128).reshape(array.shape)


def are_equal(left: NDArray[Any], right: NDArray[Any]) -> bool:
    """Whether two lists hold the same numbers, however they are written."""
    differences = [
        f"({text_of(a)}) - ({text_of(b)})" for a, b in zip(left, right) if a != b
    ]
    return not (differences and doubles(np.array(differences, dtype=object)).any())


def _unmasked(points: Any) -> Any:
    """A masked coordinate becomes one that is not a number."""
    if not _has_mask(points):
        return points
    if isinstance(points, list | tuple):
        return list(map(_unmasked, points))
    return np.where(points.mask, np.nan, points.data.astype(object)).tolist()


def rows_of(points: Any, width: int) -> list[list[complex]]:
    """One point or many, as lists."""
    array = np.asarray(_unmasked(points), dtype=np.complex128)
    array = (
        array.reshape(-1, 1) if width == 1 and array.ndim < 2 else np.atleast_2d(array)
    )
    if array.size and array.shape[1:] != (width,):
        raise of_kind(
            "Input",
            f"expected a row of {width} coordinates for each point, and got the shape {array.shape}",
        )
    rows: list[list[complex]] = array.reshape(-1, width).tolist()
    return rows


def digits_of(points: Any, width: int) -> list[list[str] | None]:
    """For each of `rows_of`, its coordinates as texts if they are more than doubles."""

    def texts(row: NDArray[Any]) -> list[str] | None:
        if all(isinstance(each, float | complex) for each in row):
            return None
        try:
            return [LONG_FRACTION.sub(r"\1", text_of(each)) for each in row]
        except (InputError, TypeError):
            # The doubles are then judged, and fail if they are not finite.
            return None

    rows = np.asarray(_unmasked(points), dtype=object).reshape(-1, width)
    return list(map(texts, rows))
