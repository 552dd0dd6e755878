"""Reads the graph of a Dask or Spark frame, and the ordinary frame that mirrors it."""

from __future__ import annotations

from typing import Any

from ..._bridge.imports import import_root
from ..._bridge.messages import warn


def is_distributed(df: Any) -> bool:
    return hasattr(df, "proxied_node")


def client_frame(df: Any) -> Any:
    """The ordinary frame that mirrors a distributed one on the client. It never runs."""
    frame = mirror_of(df.proxied_node)
    # A lazy Snapshot stands for the frame that it gives.
    return client_frame(df.GetValue()) if frame is None else frame


def with_alias(df: Any, name: str, column: str) -> Any:
    """`Alias` on any frame. An older ROOT's distributed frame lacks it, but its workers do not."""
    if hasattr(df, "Alias"):
        return df.Alias(name, column)
    df = df.Define(name, column)
    df.proxied_node.operation.name = "Alias"
    return df


def distributed_module() -> Any:
    """ROOT.RDF.Distributed, which is under Experimental in older ROOTs."""
    rdf = import_root().RDF
    return getattr(rdf, "Distributed", None) or rdf.Experimental.Distributed


def mirror_of(node: Any) -> Any:
    """The ordinary frame that has a distributed node's columns, or None for a lazy Snapshot."""
    head = node.get_head()
    if not hasattr(head, "_localdf"):
        return node.rdf_node
    # Older ROOTs mirror only the head, so the steps are repeated here.
    if node is head:
        return head._localdf
    if node.operation.name == "Snapshot":
        return None
    if not hasattr(node, "rdfenc_mirror"):
        step = node.operation
        arguments = getattr(step.args, "arguments", step.args)
        node.rdfenc_mirror = getattr(mirror_of(node.parent), step.name)(*arguments, **step.kwargs)
    return node.rdfenc_mirror


def backend_package(node: Any) -> str:
    """The name of ROOT's distributed package, which differs between versions."""
    return type(node).__module__.rpartition(".")[0]


def warn_of_internals(consequence: str) -> None:
    warn(
        f"the distributed RDataFrame of ROOT {import_root().gROOT.GetVersion()} is not built as "
        f"rdfenc expects, so rdfenc {consequence}. A later rdfenc may know this ROOT."
    )
