"""Which mistake is switched on, readable by compiled code without compiling it again."""

import ctypes

from llvmlite import binding, ir
from numba import types
from numba.extending import intrinsic, overload

# numba freezes global variables, so kernels reach this one by a symbol that the linker resolves.
SWITCH = ctypes.c_int64(0)
_SYMBOL = "gbas_air_planted_mistake"
binding.add_symbol(_SYMBOL, ctypes.addressof(SWITCH))


def planted(number):
    return SWITCH.value == number


@intrinsic
def _planted(_context, number):
    def generate(_context, builder, _signature, arguments):
        module = builder.module
        switch = module.globals.get(_SYMBOL) or ir.GlobalVariable(module, ir.IntType(64), _SYMBOL)
        return builder.icmp_signed("==", builder.load(switch), arguments[0])

    return types.boolean(types.int64), generate


@overload(planted)
def _compiled_planted(number):
    return lambda number: _planted(number)
