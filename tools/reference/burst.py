"""The VDB burst: training sequence, Reed-Solomon code, scrambler and D8PSK symbols.

Annex 10, Appendix B 3.6.2 and 3.6.3. Bits are text, the earliest on the left.
"""

from functools import cache

import numpy as np

SYNC = "000010011110000001101110001100011111101111100010"
PHASE_STEPS = ["000", "001", "011", "010", "110", "111", "101", "100"]
TRAINING_ROWS = [
    "00000000111111111111",
    "00111111000011111111",
    "11000111001100001111",
    "11011011010100110011",
    "01101001111001010101",
]
GENERATOR = [1, 217, 99, 62, 217, 130, 23]
FIRST_ROOT = 120
MOST_OCTETS = 222

POWERS = [1]
while len(POWERS) < 255:
    doubled = POWERS[-1] << 1
    POWERS.append(doubled ^ 0x187 if doubled > 255 else doubled)
LOGARITHMS = {value: exponent for exponent, value in enumerate(POWERS)}


def to_bits(value: int, width: int) -> str:
    """A field as it is sent: least significant bit first."""
    return format(value % 2**width, f"0{width}b")[::-1]


def from_bits(bits: str) -> int:
    return int(bits[::-1], 2)


def octets_to_bits(octets: bytes) -> str:
    return to_bits(int.from_bytes(octets, "little"), 8 * len(octets)) if octets else ""


def bits_to_octets(bits: str) -> bytes:
    return from_bits(bits).to_bytes((len(bits) + 7) // 8, "little") if bits else b""


def flipped(bits: str, index: int) -> str:
    return bits[:index] + "10"[int(bits[index])] + bits[index + 1 :]


@cache
def noise(length: int) -> int:
    """The scrambler's first bits, the earliest on top."""
    stages, sequence = [int(bit) for bit in "110100101011001"], 0
    for _ in range(length):
        stages = [stages[0] ^ stages[14], *stages[:14]]
        sequence = sequence << 1 | stages[0]
    return sequence


def scramble(bits: str) -> str:
    return format(int(bits, 2) ^ noise(len(bits)), f"0{len(bits)}b")


def training_parity(header: str) -> str:
    return "".join(str((int(row, 2) & int(header, 2)).bit_count() % 2) for row in TRAINING_ROWS)


def times(a: int, b: int) -> int:
    """The product in GF(256)."""
    return POWERS[(LOGARITHMS[a] + LOGARITHMS[b]) % 255] if a and b else 0


def evaluate(polynomial: list[int], exponent: int) -> int:
    """A polynomial, highest power first, at alpha to the exponent."""
    value = 0
    for coefficient in polynomial:
        value = times(value, POWERS[exponent % 255]) ^ coefficient
    return value


def syndromes_of(word: list[int]) -> list[int]:
    """A whole codeword at each of the generator's roots."""
    terms = np.array([(LOGARITHMS[c], 254 - i) for i, c in enumerate(word) if c], int).reshape(
        -1, 2
    )
    exponents = terms[:, :1] + terms[:, 1:] * (FIRST_ROOT + np.arange(6))
    return list(map(int, np.bitwise_xor.reduce(np.take(POWERS, exponents % 255))))


def solve(rows: list[list[int]]) -> list[int] | None:
    """Gauss-Jordan elimination of an augmented matrix in GF(256); None if it is singular."""
    for i in range(len(rows)):
        rows[i:] = sorted(rows[i:], key=lambda row: row[i] == 0)
        if rows[i][i] == 0:
            return None
        pivot = [times(x, POWERS[-LOGARITHMS[rows[i][i]] % 255]) for x in rows[i]]
        rows = [[x ^ times(row[i], p) for x, p in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    return [row[-1] for row in rows]


def check_symbols(data: bytes) -> list[int]:
    """b5 to b0. The zeros that fill the codeword follow the data."""
    remainder = list(data.ljust(255, b"\0"))
    for i in range(249):
        leading = remainder[i]
        for j, coefficient in enumerate(GENERATOR):
            remainder[i + j] ^= times(leading, coefficient)
    return remainder[249:]


def repair(data: bytes, checks: list[int]) -> bytes:
    """The data with up to three wrong symbols put right (Peterson, Gorenstein and Zierler)."""
    word = [*data.ljust(249, b"\0"), *checks]
    syndromes = syndromes_of(word)
    if not any(syndromes):
        return data
    for count in (3, 2, 1):
        locator = solve([syndromes[k : k + count + 1] for k in range(count)])
        if locator is None:
            continue
        wrong = [power for power in range(255) if evaluate([1, *locator[::-1]], power) == 0]
        if len(wrong) != count:
            break
        rows = [[POWERS[p * (FIRST_ROOT + k) % 255] for p in wrong] for k in range(count)]
        sizes = solve([[*row, syndromes[k]] for k, row in enumerate(rows)]) or []
        for power, size in zip(wrong, sizes, strict=True):
            word[254 - power] ^= size
        is_codeword = not any(syndromes_of(word))
        if is_codeword and not any(word[len(data) : 249]):
            return bytes(word[: len(data)])
    raise ValueError("the burst has more errors than its code corrects")


def burst_bits(ssid: int, data: bytes) -> str:
    """From the synchronisation word to the fill bits."""
    if not 0 <= ssid <= 7 or len(data) > MOST_OCTETS:
        raise ValueError("the SSID or the length is out of range")
    header = to_bits(ssid, 3) + to_bits(8 * len(data) + 48, 17)
    checks = "".join(format(symbol, "08b") for symbol in reversed(check_symbols(data)))
    body = scramble(header + training_parity(header) + octets_to_bits(data) + checks)
    return SYNC + body + "0" * (-len(body) % 3)


def pack(bits: str) -> bytes:
    """The form of `sync_to_fill_hex`: earliest bit on top, padded with zeros."""
    return bytes(int(bits[i : i + 8].ljust(8, "0"), 2) for i in range(0, len(bits), 8))


def phases(bits: str) -> str:
    ramped = "0" * 15 + bits + "0" * 9
    phase, digits = 0, ""
    for i in range(0, len(ramped), 3):
        phase = (phase + PHASE_STEPS.index(ramped[i : i + 3])) % 8
        digits += str(phase)
    return digits


def decode_burst(packed: bytes) -> tuple[int, bytes, bool]:
    """The SSID, the application data, and whether either had to be repaired."""
    bits = format(int.from_bytes(packed, "big"), f"0{8 * len(packed)}b")
    if not bits.startswith(SYNC) or len(bits) < len(SYNC) + 25:
        raise ValueError("no synchronisation word and training sequence")
    body = scramble(bits[len(SYNC) :])
    candidates = [body[:25], *(flipped(body[:25], i) for i in range(25))]
    header = next((c for c in candidates if training_parity(c[:20]) == c[20:]), None)
    if header is None:
        raise ValueError("the training sequence is damaged")
    length = from_bits(header[3:20])
    if length % 8 or not 48 < length <= min(8 * MOST_OCTETS + 48, len(body) - 25):
        raise ValueError("the transmission length is impossible")
    end = 25 + length
    checks = [int(body[i : i + 8], 2) for i in range(end - 48, end, 8)]
    data = repair(bits_to_octets(body[25 : end - 48]), checks[::-1])
    return from_bits(header[:3]), data, not body.startswith(header + octets_to_bits(data))
