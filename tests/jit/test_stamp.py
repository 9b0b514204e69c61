import sys
import types

import numpy as np
import pytest

from gbas_air.jit.stamp import stamp

HEAD = "from typing import NamedTuple\nimport numpy as np\nfrom gbas_air.jit import kernel\n"


def stamp_with(monkeypatch, inner, statement, expression):
    package = types.ModuleType("package")
    package.inner = types.ModuleType("package.inner")
    exec(HEAD + inner, vars(package.inner))
    monkeypatch.setitem(sys.modules, "package", package)
    monkeypatch.setitem(sys.modules, "package.inner", package.inner)
    scope = {"__name__": "package.outer", "__package__": "package"}
    exec(f"{statement}\ndef outer():\n    return {expression}", scope)
    return stamp(scope["outer"])


@pytest.mark.parametrize(
    ("statement", "expression"),
    [
        ("from package.inner import thing", "thing"),
        ("from package.inner import thing as other", "other"),
        ("from .inner import thing", "thing"),
        ("from package import inner", "inner.thing"),
        ("import package.inner", "package.inner.thing"),
        ("from package.inner import *", "[thing for _ in range(2)]"),
    ],
)
@pytest.mark.parametrize(
    "inner",
    [
        "thing = 1.{}",
        "thing = (0, (1, {}))",
        "thing = np.arange(5000); thing[2500] = {}",
        "thing = np.array([(0, {})], 'f8,i1')",
        "class thing(NamedTuple): field_{}: float",
        "@kernel\ndef thing(x={}): return x",
        "K = {}\n@kernel\ndef deep(): return K\n@kernel\ndef thing(): return deep()",
    ],
)
def test_a_change_is_seen_however_it_is_imported(monkeypatch, inner, statement, expression):
    texts = inner.format(1), "# a remark\nUNUSED = 5\n" + inner.format(1), inner.format(2)
    first, same, other = (stamp_with(monkeypatch, text, statement, expression) for text in texts)
    assert first == same != other


def test_a_records_padding_is_not_seen():
    def reading(filler):
        records = np.full(16, filler, np.uint8).view(np.dtype("f8,i1", align=True))
        records["f0"] = records["f1"] = 0
        return lambda: records

    assert stamp(reading(0)) == stamp(reading(255))
