"""The kinds of field that a message is made of, and how each turns into bits and back."""

import math
import numbers
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import attrs

from gbas_air.errors import GbasError
from gbas_air.settings import misspelling

NO_NULL = -1


class Coding(NamedTuple):
    """A field as whole numbers: value = (raw * numerator + bias) / denominator.

    Dividing last gives the float nearest to the decimal, so 356 steps of 0.01 are exactly 3.56.
    """

    position: int
    bits: int
    sign_bit: int
    numerator: int
    bias: int
    denominator: int
    lowest: int
    highest: int
    null: int  # the bit pattern for "invalid", "not used" or "not provided"


@attrs.frozen
class Field:
    """Bits that are sent as zeros and ignored on receipt, unless a subclass gives them meaning."""

    name: str
    bits: int

    def decode(self, pattern: int) -> Any:
        return pattern

    def encode(self, value: Any) -> int:
        return 0

    def coding(self, position: int) -> Coding:
        """To a kernel, whatever is not a Number is a plain unsigned integer."""
        return Coding(position, self.bits, 0, 1, 0, 1, 0, 2**self.bits - 1, NO_NULL)

    def refusal(self, value: Any, wanted: str) -> GbasError:
        return GbasError(f"{self.name} must be {wanted}, not {value!r:.60}")


@attrs.frozen
class Number(Field):
    """raw * step + offset, with `limits` where the standard allows less than the bits hold."""

    step: float | Fraction = 1
    signed: bool = False
    offset: int = 0
    limits: tuple[float, float] | None = None
    null: int = NO_NULL
    _coding: Coding = attrs.field(init=False)

    @_coding.default
    def _work_out_coding(self) -> Coding:
        sign_bit = 2 ** (self.bits - 1) if self.signed else 0
        # Signed ranges are symmetrical: the most negative pattern is never a value.
        highest = (sign_bit or 2**self.bits) - 1
        lowest = -highest if self.signed else 0
        highest -= self.null == highest
        if self.limits:
            lowest, highest = (round((limit - self.offset) / self.step) for limit in self.limits)
        numerator, denominator = Fraction(str(self.step)).as_integer_ratio()
        bias = self.offset * denominator
        return Coding(
            0, self.bits, sign_bit, numerator, bias, denominator, lowest, highest, self.null
        )

    def coding(self, position: int) -> Coding:
        return self._coding._replace(position=position)

    def decode(self, pattern: int) -> float | None:
        sign_bit = self._coding.sign_bit
        return None if pattern == self.null else self._value((pattern ^ sign_bit) - sign_bit)

    def encode(self, value: Any) -> int:
        coding = self._coding
        if value is None and self.null != NO_NULL:
            return self.null
        # A physical quantity goes to the nearest step. A count or an identity is never rounded.
        exact = self.step == 1
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if is_number and abs(value) < 1e15:
            steps = (float(value) * coding.denominator - coding.bias) / coding.numerator
            raw = math.floor(steps + 0.5)
            if coding.lowest <= raw <= coding.highest and (raw == steps or not exact):
                return raw & ((1 << self.bits) - 1)
        span = f"from {self._value(coding.lowest)} to {self._value(coding.highest)}"
        raise self.refusal(value, f"a whole number {span}" if exact else span)

    def _value(self, raw: int) -> float:
        coding = self._coding
        scaled = raw * coding.numerator + coding.bias
        return scaled if coding.denominator == 1 else round(scaled / coding.denominator, 10)


@attrs.frozen
class Choice(Field):
    """An index into `values`."""

    values: tuple[Any, ...]

    def decode(self, pattern: int) -> Any:
        return self.values[pattern]

    def encode(self, value: Any) -> int:
        for pattern, each in enumerate(self.values):
            texts = isinstance(each, str) and isinstance(value, str)
            if value == each or (texts and value.strip().lower() == each.strip().lower()):
                return pattern
        raise self.refusal(value, f"one of {', '.join(map(repr, self.values))}")


@attrs.frozen
class Identifier(Field):
    """Four characters, each the low six bits of its ASCII code, the last sent first."""

    def decode(self, pattern: int) -> str:
        codes = (pattern >> place * self.bits // 4 & 0x3F for place in (3, 2, 1, 0))
        return "".join(chr(code if code >= 0x20 else code + 0x40) for code in codes)

    def encode(self, value: Any) -> int:
        if not (isinstance(value, str) and re.fullmatch(r"[A-Za-z0-9 ]{1,4}", value)):
            raise self.refusal(value, "up to four letters, digits or spaces")
        characters = enumerate(reversed(value.upper().ljust(4)))
        return sum((ord(each) & 0x3F) << place * self.bits // 4 for place, each in characters)


@attrs.frozen
class Hex(Field):
    """Octets in the order sent."""

    def decode(self, pattern: int) -> str:
        return pattern.to_bytes(self.bits // 8, "little").hex().upper()

    def encode(self, value: Any) -> int:
        octets = octets_of(self.name, value)
        if len(octets) != self.bits // 8:
            raise self.refusal(value, f"{self.bits // 4} hex digits")
        return int.from_bytes(octets, "little")


@attrs.frozen
class Slots(Field):
    """One bit a slot, written as the slots' letters: "EF"."""

    def decode(self, pattern: int) -> str:
        return "".join(letter for bit, letter in enumerate("ABCDEFGH") if pattern >> bit & 1)

    def encode(self, value: Any) -> int:
        if not (isinstance(value, str) and re.fullmatch(r"[A-Ha-h]*", value)):
            raise self.refusal(value, "letters from A to H")
        return sum(1 << bit for bit, letter in enumerate("ABCDEFGH") if letter in value.upper())


# Fields in the order sent, least significant bit first. Those that share a name make a list.
Table: TypeAlias = tuple[Field, ...]


def spare(bits: int) -> Field:
    return Field("", bits)


def octets_of(name: str, text: Any) -> bytes:
    """The octets that a hex string spells."""
    try:
        return bytes.fromhex(text)
    except (TypeError, ValueError):
        raise GbasError(f"{name} must be pairs of hex digits, not {text!r:.60}") from None


def missing(name: str, keys: Iterable[object]) -> GbasError:
    """An error for an absent key, naming the one of `keys` that may be it misspelt."""
    return GbasError(f"{name} is missing{misspelling(name, keys, 0.8)}")


def size_of(table: Table) -> int:
    """In octets."""
    return sum(field.bits for field in table) // 8


def unpack(table: Table, octets: bytes) -> dict[str, Any]:
    """The values of a table's fields."""
    bits, values = int.from_bytes(octets, "little"), dict[str, list[Any]]()
    for field in table:
        if field.name:
            values.setdefault(field.name, []).append(field.decode(bits & ((1 << field.bits) - 1)))
        bits >>= field.bits
    return {name: each if len(each) > 1 else each[0] for name, each in values.items()}


def pack(table: Table, values: Mapping[str, Any]) -> bytes:
    """The octets of a table's fields. A value that does not fit is refused, never wrapped."""
    names, bits, position = [field.name for field in table], 0, 0
    for index, field in enumerate(table):
        if field.name:
            if field.name not in values:
                raise missing(field.name, (key for key in values if key not in names))
            value, repeats = values[field.name], names.count(field.name)
            if repeats > 1:
                if not (isinstance(value, list | tuple) and len(value) == repeats):
                    raise field.refusal(value, f"a list of {repeats}")
                value = value[index - names.index(field.name)]
            bits |= field.encode(value) << position
        position += field.bits
    return bits.to_bytes(position // 8, "little")
