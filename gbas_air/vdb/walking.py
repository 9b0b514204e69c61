"""Walks a message's structure in either direction, so that bodies.py states it only once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from gbas_air.errors import GbasError
from gbas_air.settings import unknown
from gbas_air.vdb.division import crc_octets
from gbas_air.vdb.fields import Table, missing, octets_of, pack, size_of, unpack
from gbas_air.vdb.layouts import CRC_OCTETS
from gbas_air.vdb.records import MAX_APPLICATION_OCTETS

Walker: TypeAlias = "Decoder | Encoder"
Layout: TypeAlias = Callable[[Walker], None]


class MalformedError(GbasError):
    """Octets that do not fit their layout."""


class Decoder:
    """Fills `values` from octets."""

    def __init__(self, octets: bytes) -> None:
        self.values: dict[str, Any] = {}
        self._octets, self._at = octets, 0

    def whole(self, layout: Layout) -> dict[str, Any]:
        """Walk a layout, which must use every octet."""
        layout(self)
        if self._at < len(self._octets):
            raise MalformedError(f"{len(self._octets) - self._at} octets are left over")
        return self.values

    def fields(self, table: Table, count_of: str = "") -> None:
        """A table. Its field `count` is the length of the list `count_of`."""
        self.values |= unpack(table, self._take(size_of(table)))

    def peek(self, table: Table, name: str) -> Any:
        """One field of a table that comes next."""
        return unpack(table, self._octets[self._at : self._at + size_of(table)])[name]

    def items(self, name: str, layout: Layout, first: Layout | None = None) -> None:
        """A list: as many as were counted, or else to the end. With `first`, it may be absent."""
        count, items = self.values.pop("count", None), list[dict[str, Any]]()
        while self._at < len(self._octets) if count is None else len(items) < count:
            item = Decoder(self._octets[self._at :])
            (first if first and not items else layout)(item)
            self._at += item._at
            items.append(item.values)
        self.values[name] = items

    def implied(self, name: str, value: int) -> None:
        """A key that is not sent."""
        self.values[name] = value

    def sized(self, layout: Layout) -> None:
        """A length octet that counts itself, and what it measures."""
        size = self.values["length_bytes"] = self._take(1)[0]
        if size < 2:
            raise MalformedError(f"a part claims {size} octets")
        self.values |= Decoder(self._take(size - 1)).whole(layout)

    def crc(self, name: str) -> None:
        """The CRC of all since the last length octet."""
        self.values[name] = self._take(CRC_OCTETS).hex().upper()
        if any(crc_octets(self._octets[: self._at])):
            raise GbasError("a FAS data block fails its CRC")

    def rest(self, name: str) -> None:
        """Whatever remains, as hex."""
        self.values[name] = self._take(len(self._octets) - self._at).hex().upper()

    def _take(self, size: int) -> bytes:
        self._at += size
        if self._at > len(self._octets):
            raise MalformedError("it ends in mid-field")
        return self._octets[self._at - size : self._at]


class Encoder:
    """Builds octets from `values`, step for step as Decoder reads them."""

    def __init__(self, values: Mapping[str, Any], also: Iterable[str] = ()) -> None:
        if not isinstance(values, Mapping):
            raise GbasError(f"expected a table of keys, not {values!r:.60}")
        self.values = values
        self._octets, self._known = b"", set(also)

    def whole(self, layout: Layout) -> bytes:
        layout(self)
        for key in self.values:
            if key not in self._known:
                raise unknown("key", key, sorted(self._known))
        return self._octets

    def fields(self, table: Table, count_of: str = "") -> None:
        counted = {"count": len(self._list(count_of))} if count_of else {}
        self._octets += pack(table, {**self.values, **counted})
        self._known.update(field.name for field in table if field.name not in ("", "count"))

    def peek(self, table: Table, name: str) -> Any:
        field = next(field for field in table if field.name == name)
        return field.decode(field.encode(self._value(name)))

    def items(self, name: str, layout: Layout, first: Layout | None = None) -> None:
        for index, item in enumerate(self._list(name) if name in self.values or not first else ()):
            try:
                self._octets += Encoder(item).whole(first if first and not index else layout)
            except GbasError as error:
                raise GbasError(f"{name}[{index}]: {error}") from None

    def implied(self, name: str, value: int) -> None:
        if self._value(name) != value:
            raise GbasError(f"{name} must be {value} here, not {self.values[name]!r:.60}")

    def sized(self, layout: Layout) -> None:
        part = Encoder(self.values, also=("length_bytes",)).whole(layout)
        if not 0 < len(part) < MAX_APPLICATION_OCTETS:
            raise GbasError(f"a part of {len(part)} octets does not fit in a block")
        self._octets += bytes([len(part) + 1]) + part
        self._known.update(self.values)

    def crc(self, name: str) -> None:
        self._octets += crc_octets(self._octets)
        self._known.add(name)

    def rest(self, name: str) -> None:
        self._octets += octets_of(name, self._value(name))

    def _value(self, name: str) -> Any:
        if name not in self.values:
            raise missing(name, (key for key in self.values if key not in self._known))
        self._known.add(name)
        return self.values[name]

    def _list(self, name: str) -> Sequence[Any]:
        items = self._value(name)
        if not (isinstance(items, list | tuple) and len(items) <= MAX_APPLICATION_OCTETS):
            raise GbasError(f"{name} must be a list that fits in a block, not {items!r:.60}")
        return items
