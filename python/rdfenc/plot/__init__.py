"""Pictures of results, drawn with matplotlib and mplhep, which the `plot` extra installs.

Each function draws on `ax`, or else on a new figure, and returns its artists. None needs LaTeX or
changes a global setting, so a style such as mplhep's "CMS" applies as usual.

Examples
--------
>>> rdfenc.plot.penc(result).figure.savefig("penc.png")
"""

from .._bridge.imports import import_extra as _import_extra

_import_extra("matplotlib", "plot")

from ._artists import Curves, Map  # noqa: E402
from ._auto import auto  # noqa: E402
from ._bullseye import bullseye  # noqa: E402
from ._curves import compare, penc  # noqa: E402
from ._maps import density, heatmap  # noqa: E402
from ._quantiles import quantile_map  # noqa: E402
from ._response import efficiency, purity, refolding, response  # noqa: E402
from ._style import stamp  # noqa: E402

__all__ = [
    "Curves",
    "Map",
    "auto",
    "bullseye",
    "compare",
    "density",
    "efficiency",
    "heatmap",
    "penc",
    "purity",
    "quantile_map",
    "refolding",
    "response",
    "stamp",
]
