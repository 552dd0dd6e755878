"""Hands arguments to the library's Request, and adds the steps of its Plan to any frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._bridge.fastjet import load_fastjet
from .._bridge.imports import import_root
from .._bridge.library import cpp, text_of
from .._bridge.messages import warn
from .._describe.jets import Jets, require_text_or_number
from .internals.graphs import client_frame, is_distributed, with_alias
from .internals.workers import can_book_on_workers, prepare_workers


def request_for(jets: Jets) -> Any:
    if not isinstance(jets, Jets):
        raise TypeError(f'jets must be a Jets, such as rdfenc.Jets.nanoaod("FatJet"), not {jets!r}')
    return cpp().detail.Request.for_jets(jets._cpp)


def with_weight(request: Any, weight: object) -> Any:
    require_text_or_number("weight", weight)
    if weight is not None:
        request.add("weight", text_of("weight", weight))
    return request


def add_cones(request: Any, side: int, cones: Sequence[Jets] | None) -> None:
    if cones is None:
        return
    if not (isinstance(cones, Sequence) and all(isinstance(cone, Jets) for cone in cones)):
        raise TypeError(f"subtract must be a list of Jets, one for each cone, not {cones!r}")
    request.subtract(side)
    for cone in cones:
        request.add_cone(side, cone._cpp)


def columns_of(df: Any) -> str:
    """One a line. An older ROOT's distributed frame itself knows only the dataset's."""
    if not (hasattr(df, "GetColumnNames") or is_distributed(df)):
        raise TypeError(f"the first argument must be an RDataFrame or a node of one, not {df!r}")
    return "\n".join(map(str, (client_frame(df) if is_distributed(df) else df).GetColumnNames()))


def inputs_plan(df: Any, request: Any) -> Any:
    """The plan that only gives each argument a column. It has checked their names."""
    return cpp().detail.Plan.for_inputs(request, columns_of(df))


def with_steps(df: Any, plan: Any) -> Any:
    """The frame with the plan's columns. A refusal adds nothing to it."""
    detail = cpp("root/frame.hpp").detail
    if needs_fastjet := plan.needs_fastjet():
        load_fastjet()
    prepare = detail.prepare_with_expressions if plan.has_expressions() else detail.prepare
    prepare(plan, _node_of(df))
    warn(detail.InternalsSwitch.take_warning())
    warn(plan.warnings())
    defined = df
    for step in range(plan.n_steps()):
        names = plan.column(step), plan.source(step)
        is_alias = plan.step(step) == plan.alias
        defined = with_alias(defined, *names) if is_alias else defined.Define(*names)
    if defined is not df:
        # A TFile or the like may hang on the user's own frame.
        defined._rdfenc_source = df
        if is_distributed(defined):
            if needs_fastjet and not can_book_on_workers(defined):
                raise RuntimeError(
                    "rdfenc cannot load FastJet on the workers without ROOT's internals: use an "
                    "ordinary frame, and write any jets that you cluster with Snapshot"
                )
            prepare_workers(defined)
    return defined


def _node_of(df: Any) -> Any:
    """An RNode with the frame's columns."""
    as_node = import_root().RDF.AsRNode
    frame = client_frame(df) if is_distributed(df) else df
    try:
        return as_node(frame)
    except TypeError:  # It only passes calls on to a frame, as the result of Snapshot does.
        return as_node(frame.Alias(cpp().detail.hidden_column(), "rdfentry_"))
