"""The wire format: Annex 10's example bursts, damaged bursts, field limits, CRCs and channels."""

import json
from collections.abc import Iterator
from pathlib import Path

from .. import airport, burst, ephemerides, messages
from ..fields import Record
from ..flight import Flight
from .checks import Vector, computation, near, refusal

EXAMPLES = json.loads(Path(__file__).with_name("annex_10.json").read_text())
DERIVED = ("octets", "length_bytes", "crc_octets", "fas_crc_octets")


def example_bits(example: Record) -> str:
    """The standard prints one bit, then bytes whose top bit is sent first."""
    first, *rest = example["scrambler_output"].split()
    body = first + "".join(format(int(byte, 16), "08b") for byte in rest)
    return burst.SYNC + body + "0" * (-len(body) % 3)


def as_input(bits: str) -> Record:
    return {"sync_to_fill_hex": burst.pack(bits).hex().upper()}


def without_derived(record: Record) -> Record:
    """Less the lengths and CRCs, which an encoder must work out."""
    kept = {name: value for name, value in record.items() if name not in DERIVED}
    if "data_sets" in kept:
        kept["data_sets"] = [without_derived(fas) for fas in kept["data_sets"]]
    return kept


def annex_examples() -> Iterator[Vector]:
    for example in EXAMPLES:
        table, listed = example["table"], example["messages"]
        name, sent = f"annex-{table.lower()}", as_input(example_bits(example))
        source = {
            "origin": "published",
            "note": f"Annex 10, Volume I, Attachment D, Table {table}. {example['provenance']}",
        }
        types = " ".join(f"type-{message['type']}" for message in listed)
        yield computation(
            f"{name}-decode",
            f"The example burst of Table {table} decodes to its fields",
            f"burst-coding message-block {types}",
            "decode_burst",
            sent,
            {"ssid": example["ssid"], "messages": near(listed, 1e-9)},
            **source,
        )
        phases = {key: example[key] for key in ("d8psk_phases",) if key in example}
        yield computation(
            f"{name}-encode",
            f"The application data of Table {table} encode to its burst",
            "burst-coding" + " d8psk" * len(phases),
            "encode_burst",
            {
                "ssid": example["ssid"],
                "application_data_octets": "".join(m["octets"] for m in listed),
            },
            sent | phases,
            **source,
        )
        for message in listed:
            yield computation(
                f"{name}-type-{message['type']}",
                f"The Type {message['type']} fields of Table {table} encode to its octets",
                f"type-{message['type']} message-block",
                "encode_message",
                {"message": without_derived(message)},
                {"octets": message["octets"]},
                **source,
            )


def damaged_bursts() -> Iterator[Vector]:
    example = EXAMPLES[0]
    clean, data_start = example_bits(example), len(burst.SYNC) + 25
    octets = example["messages"][0]["octets"]
    intact = {"ssid": example["ssid"], "messages": near([{"octets": octets}])}

    def spoiled(*symbols: int) -> str:
        bits = clean
        for index in (data_start + 8 * symbol + bit for symbol in symbols for bit in (0, 3, 4)):
            bits = burst.flipped(bits, index)
        return bits

    for id, what, bits in (
        ("burst-one-error", "One wrong symbol is", spoiled(0)),
        ("burst-three-errors", "Three wrong symbols, one a check symbol, are", spoiled(5, 91, 94)),
        ("burst-ssid-error", "A wrong SSID bit is", burst.flipped(clean, 49)),
        ("burst-length-error", "A wrong length bit is", burst.flipped(clean, 57)),
    ):
        yield computation(
            id, f"{what} corrected", "burst-repair", "decode_burst", as_input(bits), intact
        )
    for id, title, bits in (
        ("burst-four-errors", "Four wrong symbols are refused", spoiled(5, 20, 47, 80)),
        ("burst-cut-short", "A burst shorter than its stated length is refused", clean[:400]),
    ):
        yield refusal(id, title, "burst-repair", "decode_burst", as_input(bits))
    for id, title, block in (
        ("message-bad-crc", "A block with one wrong bit is refused", octets[:-1] + "6"),
        ("message-cut-short", "A block shorter than its stated length is refused", octets[:-2]),
    ):
        yield refusal(id, title, "message-block", "decode_message", {"octets": block})
    too_long = {"ssid": 0, "application_data_octets": "AA" * 223}
    yield refusal(
        "burst-too-long", "223 octets are refused", "burst-coding", "encode_burst", too_long
    )

    longest = messages.encode_message(airport.HEADER | {"type": 3, "filler_octets": "AA" * 212})
    bits = burst.burst_bits(7, longest)
    yield computation(
        "burst-longest",
        "222 octets make the longest burst",
        "burst-coding d8psk",
        "encode_burst",
        {"ssid": 7, "application_data_octets": longest.hex().upper()},
        as_input(bits) | {"d8psk_phases": burst.phases(bits)},
        "reference",
    )


def field_limits() -> Iterator[Vector]:
    type_1, type_11 = (
        without_derived(next(m for e in EXAMPLES for m in e["messages"] if m["type"] == kind))
        for kind in (1, 11)
    )
    top = {"ranging_source_id": 32, "prc_m": 327.67, "rrc_m_per_s": -32.767}
    bottom = {"ranging_source_id": 1, "prc_m": -327.67, "rrc_m_per_s": 32.767}
    widest = [
        top | {"iod": 255, "sigma_pr_gnd_m": 5.08, "b_m": [6.35, -6.35, None, 0.05]},
        bottom | {"iod": 0, "sigma_pr_gnd_m": None, "b_m": [None, None, 0.0, -0.05]},
    ]
    first_source = {
        "modified_z_count_s": 1199.9,
        "ephemeris_decorrelation_m_per_m": 0.001275,
        "ephemeris_crc_octets": "A15E",
        "source_availability_duration_s": 2540,
    }
    invalid = [
        top | {"sigma_pr_gnd_d_m": None, "sigma_pr_gnd_30_m": 5.08},
        bottom | {"sigma_pr_gnd_d_m": 0.02, "sigma_pr_gnd_30_m": None},
    ]
    south = {"latitude_deg": -33.95, "longitude_deg": 151.175, "height_m": -27.31}
    south |= {"magnetic_variation_deg": -12.75, "refractivity_index": 430, "gcid": 7}
    in_feet = airport.FAS | {"tch": 52.5, "tch_unit": "ft", "ltp_height_m": -31.4}
    forbidden = airport.FAS | {"rpds": 48, "fasval_m": None, "faslal_m": None}
    coarse = airport.FAS | {"approach_performance_designator": 0, "fasval_m": 50.0}
    for id, what, message in (
        ("limits", "fields at their limits", type_1 | first_source | {"measurements": widest}),
        ("empty", "with no measurements", type_1 | {"measurements": []}),
        ("invalid", "with each sigma invalid", type_11 | {"measurements": invalid}),
        ("south", "south, east and below the ellipsoid", airport.TYPE_2 | south),
        ("no-blocks", "without additional blocks", airport.TYPE_2 | {"additional_data_blocks": []}),
        ("feet", "in feet, and forbidden", airport.TYPE_4 | {"data_sets": [in_feet, forbidden]}),
        ("gast-a", "with FASVAL in steps of 0.2 m", airport.TYPE_4 | {"data_sets": [coarse]}),
    ):
        yield computation(
            f"type-{message['type']}-{id}",
            f"Type {message['type']} {what}",
            f"type-{message['type']} special-codes",
            "decode_message",
            {"octets": messages.encode_message(message).hex().upper()},
            {"message": near(message, 1e-9)},
            "reference",
        )
    overflow = type_1 | {"measurements": [widest[0] | {"prc_m": 327.68}]}
    title = "A PRC of 327.68 m is refused"
    yield refusal("type-1-overflow", title, "type-1", "encode_message", {"message": overflow})


def ephemeris_crcs() -> Iterator[Vector]:
    note = (
        "Recalled as an example of RTCA DO-246, Appendix A, and kept because it checks. It proves "
        "the polynomial, the mask and the bit order, not the order of the two octets."
    )
    for byte, order, octets in (
        ("FF", "r9-first", "616E"),
        ("AA", "r9-first", "B9BB"),
        ("FF", "r1-first", "6E61"),
    ):
        yield computation(
            f"ephemeris-crc-{byte.lower()}-{order}",
            f"The CRC of 72 bytes of {byte}, {order}",
            "ephemeris-crc ephemeris-crc-order",
            "ephemeris_crc",
            {"order": order, "unmasked_bytes": byte * 72},
            {"octets": octets},
            "published",
            note,
        )
    for ephemeris in Flight([0, 1], toe_s={5: 115_200}).ephemerides[:2]:
        yield computation(
            f"ephemeris-crc-{ephemeris['satellite'].lower()}",
            f"The CRC of {ephemeris['satellite']}'s subframes, rebuilt from decoded values",
            "ephemeris-crc",
            "ephemeris_crc",
            {"order": "r9-first", "ephemeris": ephemeris},
            {"octets": ephemerides.crc(ephemeris)},
            "reference",
        )


def channels() -> Iterator[Vector]:
    for channel, frequency_mhz, selector in (
        (20001, 108.025, 0),
        (21237, 108.1, 3),
        (20399, 117.975, 0),
        (39999, 114.775, 48),
    ):
        yield computation(
            f"channel-{channel}",
            f"Channel {channel} is {frequency_mhz} MHz with selector {selector}",
            "channel-number",
            "channel",
            {"channel": channel},
            {"frequency_mhz": near(frequency_mhz, 1e-6), "selector": selector},
        )
    for channel, why in (
        (20000, "is below the range"),
        (40000, "needs an on-board database"),
        (20400, "would be 118 MHz"),
        (20411, "would be 108 MHz"),
    ):
        title = f"Channel {channel} {why}, and is refused"
        yield refusal(
            f"channel-{channel}", title, "channel-limits", "channel", {"channel": channel}
        )


def vectors() -> Iterator[Vector]:
    for part in (annex_examples, damaged_bursts, field_limits, ephemeris_crcs, channels):
        yield from part()
