"""Python's numbers to the library's text, and back."""
from __future__ import annotations

import numbers
import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any


# Through Decimal, since int() and str() refuse more than 4300 digits.
def read_integer(text: str) -> int:
    return int(Decimal(text))


def _write_integer(integer: Any) -> str:
    return str(Decimal(int(integer)))


def read_fraction(text: str) -> Fraction | None:
    """None unless the text is a whole number or a quotient of two."""
    match = re.fullmatch(r"(-?[0-9]+)(?:/(0*[1-9][0-9]*))?", text)
    return Fraction(read_integer(match[1]), read_integer(match[2] or "1")) if match else None


def read_decimal(text: str) -> Decimal:
    """NaN where the library has no number to give."""
    if text in ("", "undefined", "unresolved"):
        return Decimal("NaN")
    try:
        return Decimal(text)
    except InvalidOperation:
        raise OverflowError(f"a Decimal cannot hold {text}: read it as text from `rows`") from None


def _write_exactly(number: object) -> str:
    if isinstance(number, (str, Decimal)):
        return str(number)
    if isinstance(number, numbers.Rational) and not isinstance(number, bool):
        numerator = _write_integer(number.numerator)
        return numerator if number.denominator == 1 else f"{numerator}/{_write_integer(number.denominator)}"
    raise TypeError(f"expected a number, not {number!r:.60}")


def _is_numpy_float(number: object) -> bool:
    return isinstance(number, numbers.Real) and hasattr(number, "dtype") and number.dtype.kind == "f"


def as_typed(number: Any) -> str:
    """For a model. A float stands for the shortest decimal that rounds to it, so 0.1 is 1/10."""
    if isinstance(number, float):
        return float.__repr__(number).removesuffix(".0")
    if _is_numpy_float(number):
        import numpy
        return numpy.format_float_positional(number, trim="-")
    return _write_exactly(number)


def as_stored(number: Any) -> str:
    """For a solver's values. A float is the binary fraction that it holds, with every bit."""
    if isinstance(number, float):
        return number.hex()
    if _is_numpy_float(number):
        try:
            numerator, denominator = number.as_integer_ratio()
        except (OverflowError, ValueError):  # infinite, or not a number
            return str(number)
        return f"{numerator:#x}p-{denominator.bit_length() - 1}"
    if hasattr(number, "_mpf_"):  # mpmath
        negative, mantissa, exponent, _ = number._mpf_
        return f"{'-' * negative}{int(mantissa):#x}p{exponent}" if mantissa else str(number)
    return _write_exactly(number)


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def read_number(text: str) -> Any:
    """An int or a Fraction. Other text, such as log(2), stays as it is."""
    try:
        above, slash, below = text.replace("\N{MINUS SIGN}", "-").partition("/")
        number = Fraction(Decimal(above)) / Fraction(Decimal(below if slash else 1))
    except (ArithmeticError, ValueError):
        return text.strip()
    return number.numerator if number.denominator == 1 else number
