from ..._arrays import Floats, Indices, Mask
from .batches import Box, Route

def plan_moves(
    X: Floats, wanted: Mask | None, box: Box, relative_step: float, central: bool
) -> tuple[Indices, Indices, Floats, Floats]: ...
def moved_points(
    X: Floats, box: Box, points: Indices, columns: Indices, targets: Floats
) -> Floats: ...
def forward_quotients(
    J: Floats,
    X: Floats,
    V: Floats,
    moved: Floats,
    box: Box,
    points: Indices,
    columns: Indices,
    targets: Floats,
    route: Route,
) -> int: ...
