"""A Dask cluster's executor, in place of this computer's workers."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, ParamSpec, TypeVar

from planning.cases import CaseError

P = ParamSpec("P")
T = TypeVar("T")
CONNECT_SECONDS = 5
SAME_RELEASE = "Install this release of the planner on every worker, with the extra `cluster`."


class _ClusterExecutor(Executor):
    """Dask's own has no `cancel_futures`."""

    def __init__(self, client: Any) -> None:
        self._executor = client.get_executor(pure=False)

    def submit(self, function: Callable[P, T], /, *arguments: P.args, **keywords: P.kwargs) -> Future[T]:
        future: Future[T] = self._executor.submit(function, *arguments, **keywords)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._executor.shutdown(wait=wait and not cancel_futures)  # without waiting, it cancels them


@contextmanager
def connected(address: str) -> Iterator[tuple[Executor, int]]:
    """The executor of the scheduler at that address, and how many runs its workers take at once."""
    try:
        import distributed
    except ImportError:
        raise CaseError('--cluster needs Dask. Install the extra: pip install "fuzzy-grid-planner[cluster]"') from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise CaseError(
            f"No Dask scheduler answers at '{address}'. Start one with `dask scheduler`, and give the address that it "
            "prints; or leave out --cluster, to use this computer."
        ) from None
    with client:
        if not (threads := sum(client.nthreads().values())):
            raise CaseError(f"The cluster at '{address}' has no workers. Start some with `dask worker {address}`.")
        try:
            yield _ClusterExecutor(client), threads
        except ImportError:
            raise CaseError(f"The cluster's workers cannot load the planner. {SAME_RELEASE}") from None
        except distributed.KilledWorker:
            raise CaseError("The cluster's workers keep ending during one run. Give them more memory.") from None
