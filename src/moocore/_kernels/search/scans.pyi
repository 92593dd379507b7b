from ..._arrays import Floats, Indices

class Scan:
    def __init__(
        self,
        origins: Floats,
        owners: Indices,
        directions: Floats,
        lower: Floats,
        upper: Floats,
        forward: bool,
    ) -> None: ...
    def samples(self, random: Floats) -> tuple[Floats, Indices]: ...
    def find_valleys(
        self, V: Floats, merits: Floats, own_values: Floats, ripples: Floats, most: int, own: bool
    ) -> Indices: ...
    def probes(self) -> tuple[Floats, Indices]: ...
    def narrow(self, V: Floats, merits: Floats) -> None: ...
    def keep_lowest(self) -> None: ...
    def floors(self) -> tuple[Floats, Floats, Indices, Floats]: ...

def merits(
    V: Floats,
    violation: Floats,
    owners: Indices,
    F: Floats,
    weights: Floats,
    own_violation: Floats,
    penalty: float,
) -> Floats: ...
def first_of_best(groups: Indices, gains: Floats) -> Indices: ...
