from collections.abc import Callable

from ...._arrays import Floats, Indices

class Factor:
    size: int
    entries: int
    operations: float
    def __init__(
        self,
        pointers: Indices,
        indices: Indices,
        poll: Callable[[], None],
        check_entries: Callable[[int], None],
    ) -> None: ...
    def solved(self, K: Floats, b: Floats) -> tuple[Floats, int]: ...
