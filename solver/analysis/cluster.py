"""A Dask cluster as the executor of an analysis. It needs the extra `cluster`."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from solver import __version__
from solver.analysis.book import refusal

CONNECT_SECONDS = 10


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """Also gives the number of calls that it runs at once. The cluster is left running."""
    try:
        from distributed import Client
    except ImportError:
        raise refusal('A cluster needs Dask. Install Freightplan with pip, and with its extra "cluster".') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise refusal(f"No Dask scheduler answers at {address}.") from None
    with client:
        if not (threads := sum(client.nthreads().values())):
            raise refusal(f"The Dask scheduler at {address} has no workers.")
        try:
            versions = set(client.run(_version).values())
        except Exception:  # how a missing module is reported differs between the releases of Dask
            versions = set()
        if versions != {__version__}:
            raise refusal(f"Every worker of the cluster at {address} needs Freightplan {__version__}.")
        yield client.get_executor(pure=False), min(threads, 256)


def _version() -> str:
    return __version__
