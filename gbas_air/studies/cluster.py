"""Hands chunks to a Dask cluster, once every machine of it is known to run this same code."""

import contextlib
import functools
import hashlib
import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

from gbas_air.errors import GbasError

# How to start a call and get what waits for its result, and how many can run at once just now.
Pool: TypeAlias = tuple[Callable[..., Callable[[], Any]], Callable[[], int]]


@functools.cache
def release() -> str:
    """A digest of the source, since two checkouts may share a version number."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update((root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


@contextlib.contextmanager
def cluster_pool(address: str, timeout_s: float) -> Iterator[Pool]:
    """The scheduler itself runs a lost worker's chunks again on another."""
    try:
        import distributed
    except ImportError:
        raise GbasError("a scheduler needs Dask: install gbas-air with its dask extra") from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=timeout_s, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GbasError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    guarded = _guard(release())

    def start(work: Callable[[Any], Any], chunk: object) -> Callable[[], Any]:
        future = client.submit(guarded, dask.protocol.pickle.dumps((work, chunk)), pure=False)

        def wait() -> Any:
            fault, outcome = future.result()
            if fault:  # a worker that joined since the check
                _refuse({f"the worker at {outcome}": fault})
            return outcome

        return wait

    with client:
        try:
            _check_machines(client, address, guarded)
            if not client.nthreads():
                logging.getLogger("gbas_air").info("Waiting for a worker to join %s.", address)
            yield start, lambda: max(1, sum(client.nthreads().values()))
        except (OSError, dask.KilledWorker, dask.CancelledError) as error:
            raise GbasError(f"the cluster at {address} failed: {error}") from None


def _guard(wanted: str) -> Callable[..., tuple[str, Any]]:
    """A function that gives what is wrong with its machine, or else runs a pickled call.

    Being nested, it travels whole, and needs nothing of ours to arrive. Dask would otherwise unpack
    our call itself, and a worker that cannot do so dies and restarts for ever.
    """

    def guarded(pickled: bytes | None = None) -> tuple[str, Any]:
        import importlib.util
        import pickle

        import distributed

        fault, call = "", None
        try:
            if importlib.util.find_spec("gbas_air") is None:
                fault = "has no gbas-air"
            elif importlib.util.find_spec("gbas_air.studies.cluster") is None:
                fault = "has an older gbas-air"
            elif (found := importlib.import_module("gbas_air.studies.cluster").release()) != wanted:
                fault = f"has another gbas-air (its source is {found}, and ours {wanted})"
            elif pickled:
                call = pickle.loads(pickled)
        except ImportError as error:
            fault = f"cannot load gbas-air ({error})"
        if call:
            return "", call[0](call[1])
        return fault, distributed.get_worker().address if pickled else None

    return guarded


def _check_machines(client: Any, address: str, guarded: Callable[..., tuple[str, Any]]) -> None:
    """Python comes first, since the guard itself cannot travel between its versions."""
    versions = client.get_versions()
    machines = {f"the scheduler at {address}": versions["scheduler"]}
    machines |= {f"the worker at {name}": each for name, each in versions["workers"].items()}
    ours, faults = _python_of(versions["client"]), {}
    for name, each in machines.items():
        if (theirs := _python_of(each)) != ours:
            faults[name] = f"has Python {theirs}, and this machine {ours}"
    if not faults:
        faults = {f"the scheduler at {address}": client.run_on_scheduler(guarded)[0]}
        faults |= {f"the worker at {name}": each[0] for name, each in client.run(guarded).items()}
    _refuse(faults)


def _python_of(versions: dict[str, Any]) -> str:
    return ".".join(versions["host"]["python"].split(".")[:2])


def _refuse(faults: dict[str, str]) -> None:
    if found := [f"{name} {fault}" for name, fault in faults.items() if fault]:
        more = f"; and {len(found) - 5} more" if len(found) > 5 else ""
        raise GbasError(
            f"{'; '.join(found[:5])}{more}. "
            "Install this same release there, with its dask extra, and restart it"
        )
