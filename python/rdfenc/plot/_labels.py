"""Titles, from a result's settings."""

from __future__ import annotations

import math
import re

from .._results.lookup import each
from .._results.result import Result
from .._results.titles import as_text, is_word, latex

# An axis that was sliced away no longer has a title in the result.
_SYMBOLS = {
    "r": "R",
    "r1": "R_1",
    "r1p": "R'_1",
    "r2": "R_2",
    "rl": "R_L",
    "ratio": "R_2/R_1",
    "ratio2": "R_2/R_1",
    "ratio3": "R_3/R_2",
    "phi": r"\phi_2",
    "phi2": r"\phi_2",
    "phi3": r"\phi_3",
    "z": "z",
}
_TRADITIONAL_SYMBOLS = {"ratio": "R_S/R_L", "phi": r"\phi"}
_NAMES = {
    "DoubleProjected": "double-projected",
    "TwoSpecial": "two special particles",
    "DiskFraction": "disk fraction",
    "TraditionalPENC": "traditional",
    "TraditionalE3C": "traditional E3C",
}
_TRANSFORMS = {
    "matrix": "{} transformed",
    "vector": "weighted sum over {}",
    "asymmetry": "asymmetry in {}",
    "flipped asymmetry": "asymmetry in {}",
}
# Data and simulation differ in many columns, which would fill the legend of their ratio.
_LONGEST_SIDE = 40
_PARAMETERS = {"n": "n", "a": "a", "b": "b", "n1": "n_1", "n2": "n_2"}


def kind(result: Result) -> str:
    return result.settings["observable"]


def name(result: Result) -> str:
    return "combination" if is_combination(result) else _NAMES.get(kind(result), kind(result))


def is_named_by_user(result: Result, axis: str) -> bool:
    """Then the name says nothing of what the axis holds, even if it is one of ours."""
    is_renamed = f"renamed.{axis}" in result.settings
    return axis not in _SYMBOLS or is_renamed or kind(result) == "Correlator"


def is_angle(result: Result, axis: str) -> bool:
    return axis.startswith("phi") and not is_named_by_user(result, axis)


def transforms(result: Result) -> dict[str, str]:
    """The kind of the latest transform of each axis that had one."""
    return _by_axis(result, "transform.")


def _by_axis(result: Result, prefix: str) -> dict[str, str]:
    settings = result.settings
    return {key.removeprefix(prefix): settings[key] for key in settings if key.startswith(prefix)}


def is_distance(result: Result, axis: str) -> bool:
    return bool(result._estimate.is_distance(result.axes.index(axis)))


def is_ratio(result: Result) -> bool:
    return bool(result._estimate.quantity() == "ratio")


def is_combination(result: Result) -> bool:
    """Its settings are only those of its first term."""
    return "coefficients" in result.settings


def is_normalized(result: Result) -> bool:
    return bool(result._estimate.quantity() == "fraction")


def symbol(result: Result, axis: str) -> str:
    if is_named_by_user(result, axis):
        return as_text(axis) if is_word(axis) else axis
    traditional = _TRADITIONAL_SYMBOLS if kind(result) == "TraditionalE3C" else {}
    return (_SYMBOLS | traditional)[axis]


def literal(text: str) -> str:
    """A user's column or expression, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def axis_label(result: Result, axis: str) -> str:
    if is_named_by_user(result, axis):
        return latex(axis)
    label = f"${symbol(result, axis)}$"
    scale = result.settings.get("input.scale")
    if scale and is_distance(result, axis):
        label += rf" $\times$ {literal(scale)}"
    if kind(result) == "DiskFraction" and axis == "r1":
        label += " (each bin shows its upper edge)"
    return label


def formula(title: str) -> str:
    """A formula in ROOT's LaTeX, for matplotlib."""
    return latex(title, _with_upright_operators)


def _with_upright_operators(text: str) -> str:
    text = re.sub(r"d(log|ln)", r"d\\\1", text)
    text = re.sub(r"(?<![a-z])d", r"\\mathrm{d}", text)
    return text.replace(" ", r"\,")


def orders(result: Result) -> list[str]:
    settings = result.settings
    return [
        f"${shown}={float(settings[key]):g}$"
        for key, shown in _PARAMETERS.items()
        if key in settings and not is_ratio(result) and not is_combination(result)
    ]


def parameters(result: Result) -> list[str]:
    """What tells this result from others of its kind."""
    if is_combination(result):
        return []
    settings, parts = result.settings, orders(result)
    if "max_subjets" in settings:
        parts.append(f"{settings['max_subjets']} subjets")
    if "subjets_per_splitting" in settings:
        parts.append(f"{settings['subjets_per_splitting']} subjets per splitting")
    if settings.get("contact_terms") == "false":
        parts.append("no contact terms")
    if "iterations" in settings and not is_ratio(result):
        parts.append("unfolded")
    if "folded" in settings and not is_ratio(result):
        parts.append("folded")
    if not is_ratio(result):
        parts += [
            _TRANSFORMS[how].format(f"${symbol(result, axis)}$")
            for axis, how in transforms(result).items()
        ]
    return parts + _in_words(_shared_bins(result))


def _in_words(bins: dict[str, str]) -> list[str]:
    return [f"{column} in {interval}" for column, interval in bins.items()]


def _sides(result: Result) -> list[Result]:
    """The numerator and the denominator, if it is a quotient."""
    origin = result._origin
    return [origin[0], origin[2][0]] if origin and origin[1] == "divided_by" else []


def _shared_bins(result: Result) -> dict[str, str]:
    """A ratio has the settings of its numerator, whose bins need not be its denominator's."""
    if sides := _sides(result):
        top, bottom = map(_shared_bins, sides)
        return {column: top[column] for column in top if bottom.get(column) == top[column]}
    return _shared_bins(result._origin[0]) if result._origin else by_bins(result)


def by_bins(result: Result) -> dict[str, str]:
    """The range on each axis of `by`, by its column."""
    settings, bins = result.settings, {}
    for key, text in settings.items():
        if re.fullmatch(r"input\.by\d*_range", key):
            low, high = map(float, text.split())
            bins[literal(settings[key.removesuffix("_range")])] = f"[{low:g}, {high:g})"
    return bins


def slices(result: Result) -> list[str]:
    """The range of each axis that was sliced away."""
    settings, parts = result.settings, []
    ranges = _by_axis(result, "slice.")
    # Our own axes come first, from the outermost inwards.
    for axis in _SYMBOLS | ranges:
        if axis in ranges:
            limits = map(float, ranges[axis].split())
            low, high = (_limit(value, is_angle(result, axis)) for value in limits)
            parts.append(rf"${symbol(result, axis)} \in [{low}, {high}]$")
    if "diagonal" in settings:
        parts.append(f"$R_2/R_1={float(settings['diagonal']):.3g}$")
    return parts


def _limit(value: float, angle: bool) -> str:
    if math.isinf(value):
        return r"\infty" if value > 0 else r"-\infty"
    return rf"{round(math.degrees(value), 1) + 0:g}^\circ" if angle else f"{value:.3g}"


def legend_label(result: Result) -> str:
    if is_ratio(result):
        lead = [_quotient(result)]
    else:
        lead = [] if name(result) == "PENC" else [name(result)]
    return ", ".join(lead + parameters(result) + slices(result))


def legend_labels(results: list[Result]) -> list[str]:
    """Where labels would be the same, they also name what differs, such as the points of a scan."""
    labels = [legend_label(result) for result in results]
    twins = {label: [r for r, own in zip(results, labels) if own == label] for label in labels}
    differences = {label: _differences(own) for label, own in twins.items()}
    return [", ".join(filter(None, [label, *differences[label].pop(0)])) for label in labels]


def _differences(results: list[Result]) -> list[list[str]]:
    weights = [result.settings.get("weight_expression") for result in results]
    return [
        [
            literal(f"{key} = {value:g}" if isinstance(value, float) else f"{key} = {value}")
            for key, value in (own | ({"weight": weight} if len(set(weights)) > 1 else {})).items()
            if not isinstance(value, tuple)
        ]
        for (own, _), weight in zip(each(results), weights)
    ]


def _quotient(ratio: Result) -> str:
    """Such as "PENC($n=3$) / PENC($n=2$)", if a few words can tell the two sides apart."""
    sides = _sides(ratio)
    if not sides or any(map(is_ratio, sides)):
        return "ratio"
    shared = _in_words(_shared_bins(ratio))
    bins = [[one for one in _in_words(by_bins(side)) if one not in shared] for side in sides]
    if len({(name(side), *orders(side)) for side in sides}) > 1:
        return " / ".join(
            f"{name(side)}({', '.join(orders(side) + own)})".removesuffix("()")
            for side, own in zip(sides, bins)
        )
    top, bottom = (f"({', '.join(own + more)})" for own, more in zip(_differences(sides), bins))
    return "ratio" if top == bottom or len(top) > _LONGEST_SIDE else f"{top} / {bottom}"
