"""Prepares the workers of a Dask or Spark frame, and reads their errors."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any


def prepare_workers(df: Any) -> None:
    """Have workers load the library before any step of this frame that names it."""
    from . import __version__

    node = df.proxied_node
    while node.parent is not None:
        arguments = node.operation.args
        if isinstance(arguments, list) and any("rdfenc" in str(one) for one in arguments):
            node.operation.args = _loading_arguments(arguments, __version__)
        node = node.parent
    _clean_up_between_tasks(node.backend)


def _clean_up_between_tasks(backend: Any) -> None:
    """Have this frame's Dask workers free its graph in their task thread.

    ROOT frees it from their main thread as soon as any task fails. A task that is still running
    then crashes its worker, so one bad event could take down a cluster.
    """
    client = getattr(backend, "client", None)
    if client is None or "cleanup_cache" in vars(backend):
        return

    def run_between_tasks(clean_up: Callable[..., None], *arguments: Any) -> None:
        def enqueue(dask_worker: Any) -> None:
            dask_worker.executor.submit(clean_up, *arguments)

        client.run(enqueue)

    patient = copy.copy(backend)
    patient.client = SimpleNamespace(run=run_between_tasks)
    backend.cleanup_cache = patient.cleanup_cache


def _loading_arguments(arguments: list[Any], version: str) -> Any:
    """Arguments that load the library when a worker unpacks them to make their call.

    That is inside the task, after the user's `initialize`, so an error reaches the client. Loading
    as they are unpickled would happen on Dask's scheduler too, and outside any task.
    """

    # A local class is pickled by value. It may use no global of this module, since a worker that
    # lacks rdfenc must be able to say so.
    class LoadingArguments:
        def __iter__(self) -> Iterator[Any]:
            import socket
            import sys

            worker = f"rdfenc cannot run on the worker {socket.gethostname()} ({sys.executable})"
            advice = f"Install rdfenc {version}, as on the client, and restart the workers."
            try:
                import rdfenc

                found = getattr(rdfenc, "__version__", "unknown")
                if found != version:
                    raise ImportError(f"its version of rdfenc is {found}")
                # Any call that needs the library loads it.
                rdfenc.instruction_set()
            except ImportError as error:
                raise ImportError(f"{worker}: {str(error).rstrip('.')}. {advice}") from None

            try:
                threads = sys.modules["distributed"].get_worker().state.nthreads
            except (KeyError, ValueError):  # Not a Dask worker.
                threads = 1
            if threads > 1:
                raise RuntimeError(
                    f"{worker}: it has {threads} threads, and ROOT's tasks in one process would "
                    "mix up their events. Start Dask with one thread for each worker process."
                )
            return iter(arguments)

    return LoadingArguments()


def plain_error(error: Exception) -> Exception | None:
    """What a worker raised, if ROOT or Spark has buried it in other text."""
    # Spark follows the message with Java's stack trace.
    ending = r"(.*?)\s*(?:\n SQLSTATE|\n\tat |\Z)"
    if thrown := re.search(r"C\+\+ exception thrown:\n\t(\w+): " + ending, str(error), re.DOTALL):
        kinds = {"invalid_argument": ValueError, "bad_alloc": MemoryError}
        return kinds.get(thrown[1], RuntimeError)(thrown[2])
    if raised := re.search(r"\nImportError: (?=rdfenc)" + ending, str(error), re.DOTALL):
        return ImportError(raised[1])
    return None
