"""Time whole solves, and write Markdown tables to standard output and out/speed.

Every solver has one thread, except in the section on threads. Use an idle machine.
"""

import argparse
import os
from importlib import import_module
from pathlib import Path

from .. import MISSED

OUT = Path(__file__).resolve().parents[2] / "out" / "speed"
SECTIONS = ("default", "coverage", "mosqp", "forms", "overhead", "growth", "threads", "imports")


def read_arguments():
    parser = argparse.ArgumentParser(prog="python -m bench.speed", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    parser.add_argument("--seed", type=int, default=0)
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument("--all", action="store_true", help="run every case, not a fixed share")
    extent.add_argument("--smoke", action="store_true", help="only check that the sections run")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown section {unknown.pop()!r}; choose from {', '.join(SECTIONS)}")
    return arguments


def main():
    arguments = read_arguments()
    # Thread pools read these once, so nothing may import NumPy earlier.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    from ._markdown import hardware

    OUT.mkdir(parents=True, exist_ok=True)
    missed = False
    for name in arguments.sections or SECTIONS:
        machine = hardware()
        paragraphs, met = import_module(f"{__package__}.{name}").report(arguments)
        text = "\n\n".join([*paragraphs, machine]) + "\n"
        print(text, flush=True)
        if not arguments.smoke:
            (OUT / f"{name}.md").write_text(text, encoding="utf-8")
            missed |= not met
    raise SystemExit(MISSED if missed else 0)


if __name__ == "__main__":
    main()
