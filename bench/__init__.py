"""Benchmarks. Run each from the repository root as `python -m bench.<name>`, or all by `bench/run`.

Here are the two ways in which a suite tells that script how it went.
"""

MISSED = 3
"""The exit status of a suite that ran to its end but missed a target. A crash gives 1."""


def headline(kind, peer, result, losses):
    """A suite's row of the table by kind of problem, as the line that it prints."""
    return f"Headline: | {kind} | {peer} | {result} | {losses} |"
