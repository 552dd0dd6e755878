"""Columns whose names suggest something that they are not."""

import awkward as ak
import h5py
import numpy as np
import pytest
import uproot

import rdfenc
from rdfenc._bridge.imports import import_root

PT, ANGLE = [[10.0, 5.0], [7.0, 3.0]], [[0.1, 0.2], [0.3, 0.4]]
OTHER = [[1.0, 2.0], [3.0, 4.0]]
TRACKS = {"track_pt": PT, "track_eta": ANGLE, "track_phi": ANGLE}
EVENT = "E {0} 0 1\nU GEV MM\nW {1}\nA 0 GenCrossSection {2} 1 -1 -1\nP 1 0 211 3 0 4 5 {3} 1\n"


def converted(source):
    """The tree's name, its columns and its account."""
    target = source.with_suffix(".out.root")
    rdfenc.convert(source, target)
    with uproot.open(target) as file:
        (tree,) = file.values()
        name, columns = tree.name, {key: tree[key].array().tolist() for key in tree.keys()}  # noqa: SIM118
    with import_root().TFile(str(target)) as file:
        return name, columns, "\n".join(one.GetTitle() for one in file.Get(name).GetUserInfo())


def from_parquet(folder, columns):
    ak.to_parquet(ak.Array(columns), folder / "in.parquet")
    return converted(folder / "in.parquet")


def from_hepmc(folder, *events):
    text = "".join(EVENT.format(number, *event) for number, event in enumerate(events))
    path = folder / "in.hepmc"
    path.write_text(
        "HepMC::Version 3.02.06\nHepMC::Asciiv3-START_EVENT_LISTING\n"
        f"{text}HepMC::Asciiv3-END_EVENT_LISTING\n"
    )
    return converted(path)[1]


@pytest.mark.parametrize(
    "names",
    ["sv_pt sv_deta sv_dphi", "vtx_rho vtx_eta vtx_phi", "subjet_pt subjet_deta subjet_dphi"],
)
def test_other_spellings_do_not_compete_with_plain_momenta(tmp_path, names):
    name, columns, _ = from_parquet(tmp_path, TRACKS | dict.fromkeys(names.split(), OTHER))
    assert (name, columns["Part_pt"]) == ("Jets", PT)


def test_rho_may_be_a_radius(tmp_path):
    with pytest.warns(UserWarning, match="hit_rho is taken as pT"):
        from_parquet(tmp_path, {"hit_rho": PT, "hit_eta": ANGLE, "hit_phi": ANGLE})


def test_deep_or_linked_arrays_do_not_compete_with_the_constituents(tmp_path):
    for name, pt in (("linked.h5", OTHER), ("in.h5", PT)):
        with h5py.File(tmp_path / name, "w") as file:
            file.update({"part_pt": pt, "part_eta": ANGLE, "part_phi": ANGLE})
    with h5py.File(tmp_path / "in.h5", "a") as file:
        file.update({f"hits_{name}": np.ones((2, 2, 2)) for name in ("pt", "eta", "phi")})
        file["other"] = h5py.ExternalLink("linked.h5", "/")
    assert converted(tmp_path / "in.h5")[1]["Part_pt"] == PT


@pytest.mark.parametrize(("weights", "is_of_events"), [([2, 2, 3], True), ([2, 1, 3], False)])
def test_a_weight_is_of_events_only_if_their_particles_share_it(tmp_path, weights, is_of_events):
    rows = {"jet": [0, 0, 1], "pt": [1.0, 2, 3], "eta": [0.0] * 3, "phi": [0.0] * 3}
    rows |= {"weight": weights}
    text = tmp_path / "rows.txt"
    text.write_text("\n".join(" ".join(map(str, row)) for row in [rows, *zip(*rows.values())]))
    for _, _, account in (from_parquet(tmp_path, rows), converted(text)):
        assert ("Part_weight[0]" in account) == is_of_events
        assert ("factor" in account) != is_of_events


def test_a_cross_section_does_not_displace_the_weight(tmp_path):
    (tmp_path / "in.txt").write_text("jet pt eta phi xsec weight\n0 10 0 0 500 2\n")
    assert converted(tmp_path / "in.txt")[1]["Part_weight"] == [[2]]


def test_hepmc_keeps_the_last_real_cross_section_and_needs_no_mass(tmp_path):
    columns = from_hepmc(tmp_path, (2, 5, 0), (2, 0, "-nan"))
    assert columns["cross_section"] == [5, 5]
    assert columns["Part_mass"] == [[0], [0]]


@pytest.mark.parametrize(
    ("weight", "message"), [("nan", "weight is nan"), ("1234 " * 40 + "1e", "not a line")]
)
def test_hepmc_refuses_a_broken_weight(tmp_path, weight, message):
    with pytest.raises(ValueError, match=message):
        from_hepmc(tmp_path, (weight, 5, 0))


def test_a_run_separates_jets_of_one_number(tmp_path):
    (tmp_path / "in.txt").write_text("run event jet pt eta phi\n1 0 0 10 0 0\n2 0 0 5 0 0\n")
    columns = converted(tmp_path / "in.txt")[1]
    assert (columns["run"], columns["Part_pt"]) == ([1, 2], [[10], [5]])
