"""Integer, catalogue and mixed problems: the default method against enumeration and NSGA-II.

    python -m bench.mixed [NAME ...] [--held-out]

True fronts and the peer's fronts are cached in out/peers/mixed.
"""
