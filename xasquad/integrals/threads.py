"""Blocks of integrals on several cores."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from xasquad.integrals.libcint import pyscf_gto

Block = TypeVar("Block")
Result = TypeVar("Result")
MOST_THREADS = 8  # each holds a block in memory


def side_by_side(work: Callable[[Block], Result], blocks: Iterable[Block]) -> Iterator[Result]:
    """The results in order, from as many threads as PySCF may use.

    The blocks are too small for OpenMP and BLAS to share out well, and their idle threads would spin against
    each other. So each gets one thread, and whole blocks run in parallel.
    """
    pyscf_gto()
    from pyscf.lib import num_threads
    from threadpoolctl import threadpool_limits

    threads = min(num_threads(), MOST_THREADS)
    if threads == 1:
        yield from map(work, blocks)
        return
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(threads, initializer=num_threads, initargs=(1,)) as pool:
        pending: deque[Future[Result]] = deque()
        for block in blocks:
            pending.append(pool.submit(work, block))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        for future in pending:
            yield future.result()
