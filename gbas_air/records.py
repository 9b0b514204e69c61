"""The records that kernels work on. Each is declared once, as a class.

    class Channel(Record):
        clock_m: float
        position_m: Annotated[Floats, 3]

    class Flight(Record):
        channels: Annotated[Array[Channel], 64]

numpy and numba see the `dtype` that is derived from the annotations, and mypy sees the fields.
`Flight.zeros(1)` makes an array, and in plain Python too its element is a `Flight`.
"""

import inspect
import operator
import typing
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Int8: TypeAlias = Annotated[int, np.int8]
Int32: TypeAlias = Annotated[int, np.int32]
Structured: TypeAlias = NDArray[np.void]  # records of any kind and shape, reached by field name
_Kind = TypeVar("_Kind", covariant=True)
_Index: TypeAlias = int | np.integer[Any]
_Selection: TypeAlias = slice | NDArray[np.integer[Any] | np.bool_]

if TYPE_CHECKING:
    _Element = object  # numpy's own attributes must not pass for fields

    class Array(np.ndarray[Any, np.dtype[np.void]], Generic[_Kind]):
        @typing.overload  # type: ignore[override]
        def __getitem__(self, index: _Index) -> _Kind: ...
        @typing.overload
        def __getitem__(self, index: _Selection) -> Self: ...
        @typing.overload
        def __getitem__(self, index: None) -> "Grid[_Kind]": ...
        @typing.overload
        def __getitem__(self, index: str | list[str]) -> NDArray[Any]: ...
        def __getitem__(self, index: object) -> object: ...
        def __setitem__(self, index: object, value: object) -> None: ...
        def __iter__(self) -> Iterator[_Kind]: ...  # type: ignore[override]

    class Grid(np.ndarray[Any, np.dtype[np.void]], Generic[_Kind]):
        @typing.overload  # type: ignore[override]
        def __getitem__(self, index: tuple[_Index, _Index]) -> _Kind: ...
        @typing.overload
        def __getitem__(
            self, index: _Index | tuple[_Index, _Selection] | tuple[_Selection, _Index]
        ) -> Array[_Kind]: ...
        @typing.overload
        def __getitem__(self, index: _Selection | tuple[_Selection, _Selection]) -> Self: ...
        @typing.overload
        def __getitem__(self, index: str | list[str]) -> NDArray[Any]: ...
        def __getitem__(self, index: object) -> object: ...
        def __setitem__(self, index: object, value: object) -> None: ...
        def __iter__(self) -> Iterator[Array[_Kind]]: ...  # type: ignore[override]

else:
    _Element = np.void

    class Array(Generic[_Kind]):
        """For annotations: a structured array of one dimension."""

    class Grid(Generic[_Kind]):
        """For annotations: a structured array of two dimensions."""


class Record(_Element):
    """One element of a structured array.

    A record that also inherits from a class that users see takes that class's numbers as fields.
    """

    dtype: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        fields = _fields(cls)
        # As unpickling does it: np.dtype((cls, plain)) would lose the alignment.
        plain: Any = np.dtype(list(fields.items()), align=True)
        own: Any = np.dtype(cls, copy=True)
        own.__setstate__(plain.__reduce__()[2])
        cls.dtype = own
        for name in fields:
            setattr(cls, name, property(operator.itemgetter(name)))

    @classmethod
    def zeros(cls, count: int) -> Array[Self]:
        return typing.cast("Array[Self]", np.zeros(count, cls.dtype))

    @classmethod
    def grid(cls, rows: int, columns: int) -> Grid[Self]:
        """Zeros in two dimensions."""
        return typing.cast("Grid[Self]", np.zeros((rows, columns), cls.dtype))

    @classmethod
    def array(cls, values: Any) -> Array[Self]:
        """Tuples or a structured array, as the contiguous, writable array that kernels take."""
        return typing.cast("Array[Self]", np.require(values, cls.dtype, ("C", "W")))

    @classmethod
    def as_grid(cls, values: Any) -> Grid[Self]:
        """The same in two dimensions."""
        return typing.cast("Grid[Self]", cls.array(values))

    if not TYPE_CHECKING:

        def __setattr__(self, name, value):
            self[name] = value


def _fields(record: type) -> dict[str, Any]:
    fields = {}
    for base in reversed(record.__mro__):
        if base is Record:
            continue
        for name, annotation in inspect.get_annotations(base).items():
            if (kind := _numpy_type(annotation)) is not None:
                fields[name] = kind
            elif issubclass(base, Record):
                raise TypeError(f"{base.__name__}.{name}: a record cannot hold {annotation}")
    return fields


def _numpy_type(annotation: Any) -> Any:
    """What numpy calls an annotation, or None."""
    if isinstance(annotation, TypeVar):  # "a number, or an array of them"
        annotation = annotation.__constraints__[0]
    if annotation in (float, int, bool):
        return annotation
    if typing.get_origin(annotation) is Annotated:
        kind, size = typing.get_args(annotation)
        if kind is int:
            return size
        element = typing.get_args(kind)[-1]
        # Newer numpy gives an NDArray's element as it is, and older numpy as dtype[element].
        return _numpy_type(element) or (*typing.get_args(element), element)[0], size
    is_record = isinstance(annotation, type) and issubclass(annotation, Record)
    return annotation.dtype if is_record else None
