from enum import IntEnum

from .program import Program

class Progress(IntEnum):
    GUESSED = 0
    ENDED = 1
    FAILED = 2

class Path:
    steps: int
    gap: float
    def __init__(self, program: Program, distance: float) -> None: ...
    def follow(self, gap: float) -> Progress: ...
    def offer(self) -> None: ...
