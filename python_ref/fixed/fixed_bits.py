"""What the integer lattice computes with. Every value fits in 32 bits, as it must in the C."""

import numpy as np

#: About 2^29 / sqrt(x), for x from 2^28 up to 2^30, by its top 8 bits.
ROOTS = tuple(int(np.sqrt(2**37 // (2 * top + 1))) for top in range(64, 256))


def magnitude(value: int) -> int:
    """The absolute value, or for a negative value one less."""
    return value if value >= 0 else -value - 1


def clamp(value: int, least: int, most: int) -> int:
    return min(max(value, least), most)


def shift(value: int, places: int) -> int:
    """value 2^places, rounded down."""
    return value >> min(-places, 31) if places < 0 else value * (1 << places)


def shift_saturating(value: int, places: int, bits: int) -> int:
    """The same, saturating at 2^bits from zero."""
    steps = min(max(places, 0), bits)
    room = 1 << (bits - steps)
    return clamp(shift(value, min(places, 0)), -room, room - 1) * (1 << steps)


def multiply_q30(first: int, second: int) -> int:
    """first second / 2^30, rounded down, where each is from -2^30 up to 2^30."""
    return first * second >> 30


def headroom(value: int) -> int:
    """How many times a positive value below 2^30 can be multiplied by 4, and stay so."""
    room = 0
    while (value | 1) << 2 * room < 1 << 28:
        room += 1
    return room


def inverse_root(value: int) -> int:
    """2^44 / sqrt(value), a little low, for a value from 2^28 up to 2^30.

    A guess g leaves e = 1 - value g², and 1 / sqrt(1 - e) is 1 + (e + e² (3/4 + 5/8 e)) / 2.
    """
    guess = ROOTS[(value >> 22) - 64]
    error = (1 << 28) - multiply_q30(value, guess * guess)
    rough = error >> 7
    higher = ((rough * rough >> 14) * (1536 + (5 * rough >> 13))) >> 11
    return (guess << 15) + multiply_q30(guess << 15, 2 * (error + higher)) - 8
