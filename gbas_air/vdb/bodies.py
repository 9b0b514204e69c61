"""How the tables of layouts.py follow one another in each type of message."""

from gbas_air.vdb import layouts
from gbas_air.vdb.walking import Layout, Walker


def unknown(walk: Walker) -> None:
    walk.rest("body_octets")


def _type_1(walk: Walker) -> None:
    walk.fields(layouts.TYPE_1, count_of="measurements")
    walk.items("measurements", lambda each: each.fields(layouts.TYPE_1_MEASUREMENT))


def _type_11(walk: Walker) -> None:
    walk.fields(layouts.TYPE_11, count_of="measurements")
    walk.items("measurements", lambda each: each.fields(layouts.TYPE_11_MEASUREMENT))


def _type_101(walk: Walker) -> None:
    walk.fields(layouts.TYPE_101, count_of="measurements")
    b_values = layouts.TYPE_101_B_VALUES if walk.values["b_parameters_flag"] else ()
    walk.items("measurements", lambda each: each.fields(layouts.TYPE_101_MEASUREMENT + b_values))


def _type_2(walk: Walker) -> None:
    walk.fields(layouts.TYPE_2)
    walk.items("additional_data_blocks", lambda each: each.sized(_numbered_block), first=_block_1)


def _block_1(walk: Walker) -> None:
    """It comes first, with no length or number."""
    walk.implied("number", 1)
    walk.fields(layouts.BLOCK_1)


def _numbered_block(walk: Walker) -> None:
    walk.fields(layouts.BLOCK_NUMBER)
    match walk.values["number"]:
        case 2:
            walk.items("stations", lambda each: each.fields(layouts.BLOCK_2_STATION))
        case 3:
            walk.fields(layouts.BLOCK_3)
        case 4:
            walk.fields(layouts.BLOCK_4)
        case _:
            walk.rest("data_octets")


def _type_3(walk: Walker) -> None:
    walk.rest("filler_octets")


def _type_4(walk: Walker) -> None:
    walk.items("data_sets", lambda each: each.sized(_data_set))


def _data_set(walk: Walker) -> None:
    either = layouts.FAS_BLOCKS["m"]
    if walk.peek(either, "operation_type") != 0:  # terminal area paths have another layout
        walk.fields(layouts.OPERATION)
        walk.rest("data_octets")
        return
    walk.fields(layouts.FAS_BLOCKS[walk.peek(either, "tch_unit")])
    walk.crc("fas_crc_octets")
    coarse = walk.values["approach_performance_designator"] == 0
    walk.fields(layouts.DESIGNATOR_0_ALERT_LIMITS if coarse else layouts.ALERT_LIMITS)


def _type_5(walk: Walker) -> None:
    walk.fields(layouts.TYPE_5)
    _impacted_sources(walk)
    walk.fields(layouts.APPROACH_COUNT, count_of="obstructed_approaches")
    walk.items("obstructed_approaches", _obstructed_approach)


def _obstructed_approach(walk: Walker) -> None:
    walk.fields(layouts.OBSTRUCTED_APPROACH)
    _impacted_sources(walk)


def _impacted_sources(walk: Walker) -> None:
    walk.fields(layouts.SOURCE_COUNT, count_of="impacted_sources")
    walk.items("impacted_sources", lambda each: each.fields(layouts.IMPACTED_SOURCE))


BY_TYPE: dict[int, Layout] = {
    1: _type_1,
    2: _type_2,
    3: _type_3,
    4: _type_4,
    5: _type_5,
    11: _type_11,
    101: _type_101,
}
