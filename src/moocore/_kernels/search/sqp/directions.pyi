from ...._arrays import Floats, Indices
from .population import Population

def find_directions(population: Population, rows: Indices, J: Floats) -> None: ...
