"""Fuzz a reader, on Linux or macOS: python -m bench.stress.readers {results,journals}"""

import argparse
import faulthandler
import itertools
import resource
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import suppress
from pathlib import Path

from . import journals, results
from .trial import trial

FUZZERS = {"results": results.Fuzzer, "journals": journals.Fuzzer}
MOST_RESIDENT = 300e6  # bytes, for the whole process
MOST_ADDRESSES = 4 << 30  # spares the machine; far above the target, so that it hides no miss
MOST_SECONDS = 20  # for one file
MOST_FAILURES = 10
LOG = Path("out/readers.log")


def peak_resident():
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def fuzz(fuzzer, first, seconds, log):
    """How often each use had each outcome, and the seeds that failed."""
    outcomes, failed, slowest, end = Counter(), [], 0.0, time.monotonic() + seconds
    for seed in itertools.count(first):
        print(seed, file=log, flush=True)  # after a crash or a hang, the last line names the seed
        faulthandler.dump_traceback_later(MOST_SECONDS, exit=True)
        began = time.monotonic()
        try:
            outcomes.update(trial(fuzzer, seed).items())
        except Exception:
            failed.append(seed)
            print(f"seed {seed}: {traceback.format_exc(-4)}", flush=True)
        slowest = max(slowest, time.monotonic() - began)
        if peak_resident() > MOST_RESIDENT:
            failed.append(seed)
            print(f"seed {seed}: more than {MOST_RESIDENT / 1e6:.0f} MB")
            break
        if time.monotonic() >= end or len(failed) >= MOST_FAILURES:
            break
    faulthandler.cancel_dump_traceback_later()
    print(", ".join(f"{use} {outcome} {k}" for (use, outcome), k in sorted(outcomes.items())))
    print(
        f"{seed - first + 1} files, {len(failed)} failed; the slowest took {slowest:.1f} s; "
        f"peak resident memory {peak_resident() / 1e6:.0f} MB"
    )
    return failed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reader", choices=FUZZERS)
    parser.add_argument("--seconds", type=float, default=600, help="0 tries one file")
    parser.add_argument("--seed", type=int, default=0, help="that of the first file")
    arguments = parser.parse_args()
    with suppress(ValueError):  # macOS refuses, and so does a lower limit
        resource.setrlimit(resource.RLIMIT_AS, (MOST_ADDRESSES, MOST_ADDRESSES))
    faulthandler.enable()
    LOG.parent.mkdir(exist_ok=True)
    log_path = LOG.with_stem(f"{LOG.stem}-{arguments.reader}")
    with tempfile.TemporaryDirectory() as folder, open(log_path, "w") as log:
        return bool(fuzz(FUZZERS[arguments.reader](folder), arguments.seed, arguments.seconds, log))


if __name__ == "__main__":
    sys.exit(main())
