"""The `workers` argument, as a runner that lasts for one solve."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from .cluster import Cluster
from .parallel import Parallel
from .pool import PLENTY, Pool


@contextmanager
def open_workers(workers: Any, *, compiled: bool, singly: bool) -> Iterator[Parallel]:
    if isinstance(workers, int):
        own = _threads if compiled else _processes
        with own(workers, singly) as runner:
            yield runner
    else:
        yield Parallel(_borrowed(workers), singly)


def _borrowed(workers: Any) -> Pool:
    """The user's executor or Dask client, which is never shut down."""
    client: Any = getattr(workers, "_client", None) if isinstance(workers, Executor) else workers
    if hasattr(client, "get_executor"):
        if client.asynchronous:
            raise ValueError("workers is an asynchronous Dask client; pass a blocking one")
        return Cluster(client, {} if client is workers else getattr(workers, "_kwargs", {}))
    size = getattr(workers, "_max_workers", None)
    return Pool(workers, size if isinstance(size, int) else PLENTY)


@contextmanager
def _threads(count: int, singly: bool) -> Iterator[Parallel]:
    executor = ThreadPoolExecutor(count, thread_name_prefix="moocore")
    runner = Parallel(Pool(executor, count, may_bypass=True), singly)
    try:
        yield runner
    finally:
        executor.shutdown(wait=not runner.busy)


@contextmanager
def _processes(count: int, singly: bool) -> Iterator[Parallel]:
    from .parking import park, unpark
    from .processes import Processes

    pool = unpark(count) or Processes(count)
    runner = Parallel(pool, singly)
    try:
        yield runner
    finally:
        if runner.busy or not park(pool):
            pool.close()
