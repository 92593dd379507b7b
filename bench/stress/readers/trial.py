"""One seeded file, put to every use."""

import random
import warnings


def trial(fuzzer, seed):
    """Whether each use "opened" or "refused" the file. Any other end is raised."""
    data, uses = fuzzer.case(random.Random(seed))
    with open(fuzzer.path, "wb") as file:
        file.write(data)
    return {name: _outcome(use) for name, use in uses.items()}


def _outcome(use):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            use()
    except ValueError as error:
        if isinstance(error.__context__, MemoryError):
            raise AssertionError("it was refused only once memory ran out") from error
        return "refused"
    return "opened"
