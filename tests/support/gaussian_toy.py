"""Events of one jet of six particles, as they are (G) and as they are seen (R)."""

import rdfenc
from rdfenc._bridge.imports import import_root

E2C = rdfenc.PENC(2, [1e-9, 0.06, 0.12, 0.2, 0.35])
_DRAW = "TRandom3 g(key + 1); ROOT::RVecD v(30); for (auto& x : v) x = g.Gaus(); return v;"


def toy(size, first=0):
    """Events differ in `key`, and every sample's `event` starts at 0."""
    df = import_root().RDataFrame(size).Define("event", "rdfentry_")
    df = df.Define("key", f"event + {first}").Define("v", _DRAW)
    part = "ROOT::RVecD(v.begin() + {0}, v.begin() + {0} + 6)".format
    df = df.Define("Gpt", f"exp({part(0)})").Define("Rpt", "Gpt")
    df = df.Define("Geta", f"0.1 * {part(6)}").Define("Reta", f"Geta + 0.02 * {part(18)}")
    df = df.Define("Gphi", f"0.1 * {part(12)}").Define("Rphi", f"Gphi + 0.02 * {part(24)}")
    return df.Define("link", "ROOT::RVecI{0, 1, 2, 3, 4, 5}")


def side(prefix, **options):
    return rdfenc.Jets(pt=f"{prefix}pt", eta=f"{prefix}eta", phi=f"{prefix}phi", **options)


def matching(*, particles=True, **options):
    links = {"particle_match": "link"} if particles else {}
    return rdfenc.Matching(side("R", **options), side("G"), jet_match="0", **links)
