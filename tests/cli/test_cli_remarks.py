"""`rdfenc run` and `rdfenc convert` say what they took from a file, and what they left."""

import re
import shutil

import awkward as ak
import numpy as np
import pytest
import uproot
from command_line import cli_fixture  # noqa: F401

import rdfenc

pytestmark = pytest.mark.slow

# A decayed particle, and its two daughters at a distance of 0.2.
RECORD = {
    "pt": [[20.0, 10.0, 10.0]],
    "eta": [[0.0, 0.1, -0.1]],
    "phi": [[1.0, 1.0, 1.0]],
    "status": [[2, 1, 1]],
}
RUN = "run --penc 2 --r1 0.05,0.15,0.3 --no-progress --overwrite --threads 1"


def prefixed(prefix, columns=RECORD):
    return {prefix + name: ak.Array(values) for name, values in columns.items()}


def write_trees(path, **trees):
    with uproot.recreate(path) as file:
        for name, columns in trees.items():
            file.mktree(name, {key: ak.Array(own).type.content for key, own in columns.items()})
            file[name].extend(columns)


def assert_daughters_only(outcome):
    assert (outcome.code, outcome.err) == (0, "")
    assert rdfenc.load("rdfenc_results.root")[0].values() == pytest.approx([0, 0.5])


def test_the_account_of_a_conversion_lasts(cli):
    columns = prefixed("part_") | prefixed("gen_") | {"event_weight": [2.0]}
    ak.to_parquet(ak.Array(columns), "a.parquet")
    converting = cli.outcome("convert a.parquet b.root --no-progress")
    shutil.copy("b.root", "c.root")
    direct, later = cli.outcome(RUN, "a.parquet"), cli.outcome(RUN, "b.root", "c.root")
    for outcome in (converting, direct, later):
        assert "part_pt, part_eta, part_phi, with a jet a row" in outcome.out
        assert "keeps the weight event_weight" in outcome.out
        assert "the momenta of 'gen'" in outcome.out
        assert "--particles NAME" in outcome.out
        (warning,) = outcome.err.splitlines()
        assert warning.endswith("final state by Part_status")
    assert "b.root (likewise 1 more)" in later.err
    assert "weight   none" in later.out
    assert "unweighted without --weight event_weight" in later.out
    masked = cli.outcome(f"{RUN} --particles 'Part_status == 1' --weight event_weight", "b.root")
    assert_daughters_only(masked)
    assert "weight   event_weight" in masked.out
    assert "unweighted" not in masked.out


@pytest.mark.parametrize(
    ("prefix", "flags", "mask"),
    [("part_", "", "--particles"), ("GenPart_", "--cluster --radius 0.4", "--cluster-particles")],
)
def test_a_generators_record_in_a_tree(cli, prefix, flags, mask):
    write_trees("in.root", t=prefixed(prefix))
    advice = f"{mask} '{prefix}status == 1'"
    assert advice in cli.outcome(f"{RUN} {flags}", "in.root").err
    assert_daughters_only(cli.outcome(f"{RUN} {flags} {advice}", "in.root"))
    daughters = {name: [values[0][1:]] for name, values in RECORD.items()}
    write_trees("in.root", t=prefixed(prefix, daughters))
    assert_daughters_only(cli.outcome(f"{RUN} {flags}", "in.root"))


def test_other_trees_and_momenta_are_named(cli):
    other = {"x": np.zeros(1)}
    write_trees("in.root", Events=prefixed("part_") | prefixed("gen_"), Runs=other, Truth=other)
    out = cli(RUN, "in.root")
    assert "columns  pt = part_pt, eta = part_eta, phi = part_phi\n" in out
    assert "not the momenta in gen_*\n" in out
    assert "the other trees: Truth\n" in out
    write_trees("in.root", own=prefixed("part_"), MetaData=other)
    assert "TTree own" in cli(RUN, "in.root")


def test_the_columns_of_a_format_are_named(cli, demo_file):
    out = cli(RUN, demo_file)
    assert "pt = PFCands_pt" in out
    assert "jet_index = FatJetPFCands_jetIdx" in out


@pytest.mark.filterwarnings("ignore:no dictionary for class")
@pytest.mark.parametrize("name", ["edm4hep.root", "delphes.root"])
def test_the_weight_that_a_note_offers_can_be_used(cli, data, name):
    (weight,) = re.findall(r"unweighted without (.*)", cli(RUN, data(name)))
    assert "weight   Event" in cli(f"{RUN} {weight}", data(name))


def test_a_flat_table_is_sent_to_convert_which_reads_it(cli):
    columns = {name: np.array(values[0][1:]) for name, values in RECORD.items()}
    with uproot.recreate("in.root") as file:
        file.mkrntuple("t", columns | {"jet": np.array([5, 5]), "weight": np.array([3.0, 3.0])})
    assert "RNTuple t seems to have one particle an entry" in cli.error(RUN, "in.root")
    assert "gathered by jet" in cli("convert in.root jets.root")
    assert "without --weight 'Part_weight[0]'" in cli(RUN, "jets.root")
    assert_daughters_only(cli.outcome(f"{RUN} --weight 'Part_weight[0]'", "jets.root"))
    assert rdfenc.load("rdfenc_results.root")[0].values("sums") == pytest.approx([0, 1.5])


def test_text_names_its_columns(cli):
    (cli.folder / "a.txt").write_text("phi y pT event mass\n1 0 5 7 0.1\n")
    out = cli("convert a.txt a.root")
    for text in ("pT, y, phi, with a jet for each event", "left out: mass", "Part_eta holds y"):
        assert text in out
    (cli.folder / "b.txt").write_text("1 2 3 4\n")
    assert "without a header, taken as jet_number pT eta phi" in cli("convert b.txt b.root")
