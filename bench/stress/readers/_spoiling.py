"""Changes that both fuzzers make, to counts and to bytes."""

COUNTS = (
    *(-1, 0, 1, 2, 3, 7, 64, 65, 1000, 65535, 10**6, 3 * 10**7, 10**8, 10**9),
    *(2**31, 2**32 - 1, 2**53, 2**61, 2**63 - 1, 2**63, 2**64 - 1, 10**30),
)


def count(rng, bits=None):
    """A count at some edge, wrapped to fit an unsigned field if that has `bits`."""
    value = rng.choice(COUNTS)
    return value if bits is None else value % (1 << bits)


def spoil_bytes(rng, data):
    """Flip, overwrite, drop, repeat or cut off a few bytes."""
    at, span = rng.randrange(len(data) + 1), rng.choice((1, 2, 4, 8, 64))
    head, part, tail = data[:at], data[at : at + span], data[at + span :]
    flipped = bytes(byte ^ 1 << rng.randrange(8) for byte in part)
    fills = (flipped, b"\xff" * len(part), bytes(len(part)), rng.randbytes(len(part)))
    return rng.choice([*(head + fill + tail for fill in (*fills, b"", part * 2)), head])
