"""Decoding an epoch's bursts, and the Reed-Solomon code beside reedsolo."""

import timeit

import numpy as np
import reedsolo

from gbas_air.jit import kernel
from gbas_air.vdb import records
from gbas_air.vdb.burst import decode_burst, encode_burst
from gbas_air.vdb.division import as_octets
from gbas_air.vdb.messages import decode_block, encode_block
from gbas_air.vdb.reading import (
    block_header,
    block_length,
    open_burst,
    read_corrections,
    read_fas,
    read_station,
)
from tests.vdb.samples import BLOCKS, record

EPOCHS = 10_000


@kernel
def decode(burst, data, message, station, fas):
    good = 0
    for _ in range(EPOCHS):
        length, start = open_burst(burst, data)[0], 0
        while start < length:
            block = data[start : start + block_length(data, start, length)]
            start, kind = start + len(block), block_header(block)[2]
            if kind == 2:
                good += read_station(block, station)
            elif kind == 4:
                good += read_fas(block, 3, fas)
            else:
                good += read_corrections(block, message)
    return good


def with_12_satellites(kind):
    message = decode_block(BLOCKS[kind])
    return encode_block(message | {"measurements": message["measurements"][:1] * 12})


def test_an_epoch_of_types_1_2_4_and_11(benchmark):
    applications = with_12_satellites(1) + BLOCKS[2], with_12_satellites(11) + BLOCKS[4]
    bursts = [as_octets(encode_burst(0, each)) for each in applications]
    into = list(
        map(
            record,
            (records.CorrectionMessage.dtype, records.StationMessage.dtype, records.FasBlock.dtype),
        )
    )
    data = np.zeros(256, np.uint8)

    def run():
        return sum(decode(burst, data, *into) for burst in bursts)

    assert benchmark.pedantic(run, rounds=10, warmup_rounds=1) == 4 * EPOCHS
    benchmark.extra_info["us_an_epoch"] = 1e6 * benchmark.stats["min"] / EPOCHS


def test_repairing_three_octets(benchmark):
    data = bytes(range(222))
    codec = reedsolo.RSCodec(6, fcr=120, prim=0x187)
    ours, theirs = bytearray(encode_burst(0, data)), codec.encode(data)
    for place in (20, 100, 200):
        ours[place] ^= 0x10
        theirs[place] ^= 0x10
    assert decode_burst(bytes(ours)).application == codec.decode(theirs)[0] == data
    benchmark(decode_burst, bytes(ours))
    peer_s = min(timeit.repeat(lambda: codec.decode(theirs), number=1, repeat=20))
    benchmark.extra_info["times_reedsolo"] = peer_s / benchmark.stats["min"]
