"""Prepares the workers of a Dask or Spark frame."""

from __future__ import annotations

import copy
import importlib
import re
from collections.abc import Callable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any

from ..._bridge.imports import import_root
from ..._bridge.library import cpp, prefix, python_errors
from ..._bridge.package import VERSION
from .graphs import backend_package, distributed_module, mirror_of, warn_of_internals
from .shipping import action_on_worker, can_ship

# With these, the user says what to do about a missing branch.
_FOR_MISSING_BRANCHES = ("DefaultValueFor", "FilterAvailable", "FilterMissing")


def _watch_dataset(df: Any) -> Any:
    """The library's DatasetCheck for the loops of an ordinary frame, or null if it is off."""
    return cpp("root/frame.hpp").detail.watch_dataset(import_root().RDF.AsRNode(df))


def _internals_are_declined() -> bool:
    return bool(cpp("root/frame.hpp").detail.InternalsSwitch.are_declined())


def prepare_workers(df: Any) -> None:
    """Have workers load the library, and check their files, before each step of this frame."""
    node = df.proxied_node
    if can_book_on_workers(df):
        head = node.get_head()
        _prepare_steps(node, head)
        _clean_up_between_tasks(head.backend)
        return
    if not hasattr(distributed_module(), "DistributeCppCode"):
        raise RuntimeError(
            "rdfenc cannot load its library on the workers of this ROOT: run ordinary frames as "
            "batch jobs, and add their saved results with hadd"
        )
    if not _internals_are_declined():
        warn_of_internals(
            "loads its library on the workers from the client's path, and cannot check their "
            "version, their threads or the types of their files' branches"
        )
    library = next(prefix().glob("lib/librdfenc.*"))
    distributed_module().DistributeCppCode(
        f'#pragma cling add_include_path("{prefix() / "include"}")\n'
        f'#pragma cling load("{library}")\n#include "rdfenc/root/expressions.hpp"'
    )


def book_on_workers(df: Any, column: str, filling: str) -> Any:
    """ROOT's lazy result of rdfenc's action, although distributed frames have no `Book`.

    It poses as a histogram, and is made on the worker. `df` must have passed `can_book_on_workers`.
    """
    proxy = df.Histo1D(("rdfenc", "", 1, 0, 1), column)
    node = proxy.proxied_node
    node.operation.name = "Book"
    node.operation.args = _loading_arguments(node, [[column]])
    node.operation.args.filling = filling
    return proxy


def can_book_on_workers(df: Any) -> bool:
    """Whether a step may have any name and arguments, and its result any type.

    It tries what a worker would do. `df` must end in a step, such as a Define.
    """
    if _internals_are_declined():
        return False
    try:
        node = df.proxied_node
        generator = importlib.import_module(f"{backend_package(node)}.ComputationGraphGenerator")
        operation = copy.copy(node.operation)
        operation.name, operation.args = "Book", iter(["name", "expression"])
        head = SimpleNamespace()
        step = SimpleNamespace(operation=operation, parent_id=0)
        frame = SimpleNamespace(Book=lambda *arguments: arguments)
        generator.generate_computation_graph({0: head, 1: step}, frame, 0)
        return bool(
            head.rdf_node is frame
            and step.rdf_node == ("name", "expression")
            and node.parent is not None
            and node.get_head().backend is not None
            and can_ship(backend_package(node))
        )
    except (AttributeError, ImportError, LookupError, TypeError):
        return False


def _prepare_steps(node: Any, head: Any) -> None:
    branches = set(map(str, mirror_of(head).GetColumnNames()))
    check = _watch_dataset(mirror_of(head))
    expectations = str(check.expectations()) if check else None
    while node.parent is not None:
        arguments = node.operation.args
        if isinstance(arguments, list):
            # A step's first argument names its new column, except in a Filter.
            read = arguments[:1] if node.operation.name == "Filter" else arguments[1:2]
            words = set(re.findall(r"[\w.]+", " ".join(map(str, read))))
            named = branches & (words | {word.partition(".")[0] for word in words})
            step = node.operation.args = _loading_arguments(node, arguments)
            if node.operation.name not in _FOR_MISSING_BRANCHES:
                step.branches = sorted(named)
            if node.parent is head:
                step.expectations = expectations
        node = node.parent


def arguments_on_worker(step: Any) -> list[Any]:
    """Checks the frame from which a step is about to be made, and returns the step's arguments."""
    root, frame = import_root(), step.parent.rdf_node
    detail = cpp("root/frame.hpp").detail
    with python_errors():
        if step.expectations is not None and (check := _watch_dataset(frame)):
            check.expect_all(step.expectations)
        for branch in step.branches:
            detail.require_column(root.RDF.AsRNode(frame), branch)
        if step.filling is None:
            return list(step.arguments)
        return [action_on_worker(backend_package(step.parent), step.filling), *step.arguments]


def _clean_up_between_tasks(backend: Any) -> None:
    """Have this frame's Dask workers free its graph in their task thread.

    ROOT frees it from their main thread as soon as any task fails. A task that is still running
    then crashes its worker, so one bad event could take down a cluster.
    """
    client = getattr(backend, "client", None)
    # Older ROOTs never free it.
    if client is None or not hasattr(backend, "cleanup_cache") or "cleanup_cache" in vars(backend):
        return

    def run_between_tasks(clean_up: Callable[..., None], *arguments: Any) -> None:
        def enqueue(dask_worker: Any) -> None:
            dask_worker.executor.submit(clean_up, *arguments)

        client.run(enqueue)

    patient = copy.copy(backend)
    calls: list[Callable[..., None]] = []
    try:
        patient.client = SimpleNamespace(run=lambda clean_up, *_: calls.append(clean_up))
        patient.cleanup_cache(None)
    except (AttributeError, TypeError):
        calls.clear()
    if len(calls) != 1:
        warn_of_internals("cannot keep a task that fails from crashing other tasks' workers")
        return
    patient.client = SimpleNamespace(run=run_between_tasks)
    backend.cleanup_cache = patient.cleanup_cache


def _loading_arguments(node: Any, arguments: list[Any]) -> Any:
    """Arguments that load the library when a worker unpacks them to make their call.

    That is inside the task, after the user's `initialize`, so an error reaches the client. Loading
    as they are unpickled would happen on Dask's scheduler too, and outside any task.
    """

    # A local class is pickled by value. It may use no global of this module, since a worker that
    # lacks rdfenc must be able to say so.
    class LoadingArguments:
        branches: Sequence[str] = ()
        expectations: str | None = None
        filling: str | None = None

        def __init__(self, parent: Any, arguments: list[Any], version: str) -> None:
            self.parent, self.arguments, self.version = parent, arguments, version

        def __iter__(self) -> Iterator[Any]:
            import importlib
            import socket
            import sys

            worker = f"rdfenc cannot run on the worker {socket.gethostname()} ({sys.executable})"
            advice = f"Install rdfenc {self.version}, as on the client, and restart the workers."
            try:
                rdfenc = importlib.import_module("rdfenc")
                found = getattr(rdfenc, "__version__", "unknown")
                if found != self.version:
                    raise ImportError(f"its version of rdfenc is {found}")
                # Any call that needs the library loads it.
                rdfenc.instruction_set()
                code = str(self.arguments[1:2])
                if "rdfenc_Clusterer_" in code or "rdfenc_SubjetReader_" in code:
                    importlib.import_module("rdfenc._bridge.fastjet").load_fastjet()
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
            workers = importlib.import_module("rdfenc._frames.internals.workers")
            loaded: list[Any] = workers.arguments_on_worker(self)
            return iter(loaded)

    return LoadingArguments(node.parent, arguments, VERSION)
