"""Parquet, padded HDF5 and flat trees, in the layouts of public datasets."""

import fcntl
import gzip
import io
import pickle

import awkward as ak
import h5py
import hdf5plugin
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import uproot
from command_line import cli_fixture  # noqa: F401

import rdfenc
from rdfenc._bridge.imports import import_root

COUNTS = np.array([3, 1, 5, 2, 4, 5, 2])
_RANDOM = np.random.default_rng(3)
PT, ETA, PHI, MASS = _RANDOM.uniform([1, -2, -3, 0.1], [50, 2, 3, 1], (COUNTS.sum(), 4)).T.copy()
POLAR = {"pt": PT, "eta": ETA, "phi": PHI, "mass": MASS}
CARTESIAN = {
    "px": PT * np.cos(PHI),
    "py": PT * np.sin(PHI),
    "pz": PT * np.sinh(ETA),
    "e": np.hypot(PT * np.cosh(ETA), MASS),
}
LABELS = np.arange(len(COUNTS)) % 2
OWNERS = np.repeat(np.arange(len(COUNTS)), COUNTS)
IS_PARTICLE = np.arange(6) < COUNTS[:, None]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    for module, size in {"parquet": 30, "hdf5": 900, "flat_tree": 20}.items():
        monkeypatch.setattr(f"rdfenc._samples.convert.{module}.VALUES_PER_BATCH", size)


@pytest.fixture
def source(tmp_path):
    return tmp_path / "source.dat"


def ragged(values):
    return np.split(values, np.cumsum(COUNTS)[:-1])


def padded(values, filling=0):
    rows = np.full(IS_PARTICLE.shape, filling, values.dtype)
    rows[IS_PARTICLE] = values
    return rows


def wide():
    """The columns of the top-tagging reference set."""
    columns = {name.upper(): padded(values) for name, values in CARTESIAN.items()}
    return {f"{name}_{at}": rows[:, at] for at in range(6) for name, rows in columns.items()}


def write_parquet(path, columns, **options):
    pq.write_table(pa.table(columns), path, row_group_size=5, **options)


def write_hdf5(path, datasets):
    with h5py.File(path, "w") as file:
        file.update(datasets)


def converted(source, into="Jets", **choices):
    count = rdfenc.convert(source, source.with_name("out.root"), **choices)
    with uproot.open(source.with_name("out.root")) as file:
        assert file[into].num_entries == count
        return file[into].arrays(library="np")


def assert_particles(found, repeats=1):
    assert found["nPart"].tolist() == COUNTS.tolist() * repeats
    for name, values in POLAR.items():
        np.testing.assert_allclose(np.concatenate(found[f"Part_{name}"]), np.tile(values, repeats))


def account(source):
    """What the last conversion says of itself."""
    with import_root().TFile.Open(str(source.with_name("out.root"))) as file:
        lines = file.Get(file.GetListOfKeys()[0].GetName()).GetUserInfo()
        return "\n".join(f"{line.GetName()}: {line.GetTitle()}" for line in lines)


def refused(source, message, **choices):
    with pytest.raises(ValueError, match=message):
        converted(source, **choices)
    assert list(source.parent.iterdir()) == [source]


def test_parquet_lists(source):
    columns = {f"part_{name}": ragged(values) for name, values in CARTESIAN.items()}
    columns |= {"part_is Photon": ragged(PT > 20), "part_hits": [[1]] * 7, "text": ["a"] * 7}
    write_parquet(source, columns | {"label": LABELS.astype(np.int8), "nPart": COUNTS + 1})
    found = converted(source)
    assert_particles(found)
    assert np.concatenate(found["Part_is_Photon"]).tolist() == (PT > 20).tolist()
    assert np.concatenate(found["Part_px"]).tolist() == CARTESIAN["px"].tolist()
    assert found["label"].tolist() == LABELS.tolist()
    assert found["jet_number"].tolist() == list(range(7))


@pytest.mark.parametrize("is_named", [True, False])
def test_parquet_records_from_awkward(source, is_named):
    particles = ak.zip({name: ak.unflatten(values, COUNTS) for name, values in POLAR.items()})
    ak.to_parquet(ak.Array({"constituents": particles}) if is_named else particles, source)
    assert_particles(converted(source))


def test_parquet_padded_with_nulls_and_wide(source):
    lists = {
        name: [[*own, *[None] * (6 - len(own))] for own in ragged(v)] for name, v in POLAR.items()
    }
    write_parquet(source, lists)
    assert_particles(converted(source))
    write_parquet(source, wide())
    assert_particles(converted(source, overwrite=True))


def records(fields):
    return ak.zip({name: ak.unflatten(values, COUNTS) for name, values in fields.items()})


@pytest.mark.parametrize("kind", [pa.list_view, pa.large_list_view, pa.large_list])
def test_other_kinds_of_lists(source, kind):
    columns = {name: pa.array(ragged(own), kind(pa.float64())) for name, own in POLAR.items()}
    try:
        write_parquet(source, columns)
    except pa.ArrowNotImplementedError:
        pytest.skip("this pyarrow cannot write such lists")
    assert_particles(converted(source))


def test_masked_particles_in_lists_of_any_length(source):
    particles = ak.concatenate([records(POLAR), records(POLAR | {"pt": -PT})], axis=1)
    particles["charge"] = 1
    ak.to_parquet(ak.Array({"particles": ak.mask(particles, particles.pt > 0)}), source)
    assert_particles(converted(source))
    assert f"note: {len(PT)} places are dropped" in account(source)


XYZT = dict(zip("xyzt", CARTESIAN.values()))


@pytest.mark.parametrize("fields", [dict(zip(("rho", "eta", "phi", "tau"), POLAR.values())), XYZT])
def test_the_names_that_vector_stores(source, fields):
    ak.to_parquet(ak.Array({"p": ak.with_name(records(fields), "Momentum4D")}), source)
    assert_particles(converted(source))
    assert f"source: p.{', p.'.join(fields)}," in account(source)


def test_x_y_and_z_may_be_positions(source):
    ak.to_parquet(ak.Array({"hits": records(XYZT)[["x", "y", "z"]]}), source)
    refused(source, 'no momenta, unless they are hits.x, .*particles="hits"')
    np.testing.assert_allclose(np.concatenate(converted(source, particles="hits")["Part_pt"]), PT)
    ak.to_parquet(ak.Array({"hits": records(XYZT)}), source)
    with pytest.warns(UserWarning, match="may be positions"):
        converted(source, overwrite=True)
    ak.to_parquet(ak.Array({"hits": records(XYZT | {"x": PT}), "p": records(POLAR)}), source)
    assert_particles(converted(source, overwrite=True))


@pytest.mark.parametrize("in_records", [True, False])
def test_jets_within_events(source, in_records):
    n_jets = [2, 0, 1, 3, 1]
    particles = ak.unflatten(records(POLAR), n_jets)
    axes = {name: ak.unflatten(np.arange(7.0), n_jets) for name in POLAR}
    if in_records:
        columns = {"jets": ak.zip(axes | {"constituents": particles}, depth_limit=2)}
    else:
        columns = {f"jets_{name}": values for name, values in axes.items()}
        columns |= {f"track_{name}": particles[name] for name in POLAR}
    columns |= {"weight": [1, 2, 3, 4, 5], "hits": [[1]] * 5}
    ak.to_parquet(ak.Array(columns), source, row_group_size=1)
    found = converted(source)
    assert_particles(found)
    assert found["jets_pt"].tolist() == list(range(7))
    assert found["event"].tolist() == [0, 0, 2, 3, 3, 3, 4]
    assert found["weight"].tolist() == [1, 1, 3, 4, 4, 4, 5]
    assert "left out: hits" in account(source)
    assert "weight: the tree keeps the weight weight" in account(source)


def test_nested_constituents_beside_the_particles_of_events(source):
    nested = ak.zip({"constituents": ak.unflatten(records(POLAR), 1)}, depth_limit=2)
    ak.to_parquet(ak.Array({"jets": nested, "cands": records(POLAR)[:, :1]}), source)
    refused(source, "momenta of 'jets.constituents', 'cands': choose one")
    assert_particles(converted(source, particles="jets.constituents"))


def test_nothing_stands_in_for_deeper_lists(source):
    jets = {f"jet_{name}": np.ones((7, 2)) for name in POLAR}
    deep = {f"part_{name}": np.ones((7, 2, 3)) for name in POLAR}
    write_hdf5(source, jets | deep)
    refused(source, "nested too deeply: part_eta")
    deeper = {name: values[..., None].tolist() for name, values in deep.items()}
    write_parquet(source, {name: values.tolist() for name, values in jets.items()} | deeper)
    refused(source, "nested too deeply: part_pt")
    assert converted(source, particles="jet")["nPart"].tolist() == [2] * 7
    columns = {name: ragged(values) for name, values in POLAR.items()}
    write_parquet(source, columns | {"constituents": [[[1.0]] * count for count in COUNTS]})
    with pytest.warns(UserWarning, match="constituents is a deeper level of lists"):
        converted(source, overwrite=True)


@pytest.mark.parametrize("name", ["Jet", "muons"])
def test_particles_that_are_no_constituents(source, name):
    ak.to_parquet(ak.Array({name: records(POLAR)}), source)
    with pytest.warns(UserWarning, match=f"{name}.pt, .* they are no constituents"):
        converted(source)
    assert_particles(converted(source, particles=name, overwrite=True))


def test_constituents_beside_a_generators_particles(source):
    columns = {f"genpart_{name}": ragged(2 * values) for name, values in CARTESIAN.items()}
    columns |= {f"part_{name}": ragged(values) for name, values in CARTESIAN.items()}
    columns |= {f"aux_genpart_{name}": [[1.0]] * 7 for name in POLAR}
    write_parquet(source, columns)
    assert_particles(converted(source))
    assert "source: part_px, part_py, part_pz, part_e," in account(source)
    assert "also has the momenta of 'genpart', 'aux_genpart'" in account(source)


def test_angles_from_the_jets_axis(source):
    tracks = np.rec.fromarrays(list(map(padded, POLAR.values())), names="pt,deta,dphi,mass")
    electrons = np.rec.fromarrays(np.ones((3, 7, 2)), names="pt,eta,phi")
    write_hdf5(source, {"tracks": tracks, "electrons": electrons, "cuts": [1, 2]})
    refused(source, "'electrons', 'tracks': choose one .*particles=\"tracks\"")
    found = converted(source, particles="tracks")
    assert np.concatenate(found["Part_eta"]).tolist() == ETA.tolist()
    assert "Part_mass" not in found
    for text in ("tracks/deta", "from the jet's axis", "left out: electrons/*", "left out: cuts"):
        assert text in account(source)


def test_a_weight_that_cannot_be_kept(source):
    columns = {f"part_{name}": ragged(values) for name, values in POLAR.items()}
    write_parquet(source, columns | {"mcEventWeights": [[1.0, 2.0]] * 7})
    with pytest.warns(UserWarning, match="mcEventWeights is left out"):
        converted(source)


def test_rows_that_are_not_like_jets(source):
    for phi, is_noted in [(0.4, False), (3.0, True)]:
        write_parquet(source, {"pt": [[5.0, 4.0]], "eta": [[0.0, 0.0]], "phi": [[0.0, phi]]})
        converted(source, overwrite=True)
        assert ("all around the beam" in account(source)) == is_noted


@pytest.mark.parametrize("size", [512, 1 << 16])
def test_hdf5_with_a_user_block(source, size):
    with h5py.File(source, "w", userblock_size=size) as file:
        file.update({name: padded(values) for name, values in POLAR.items()})
    assert_particles(converted(source))
    with h5py.File(source, "a") as file:
        file["pt"].attrs["MATLAB_class"] = "double"
    with pytest.warns(UserWarning, match="MATLAB stores matrices transposed"):
        converted(source, overwrite=True)


def test_links_into_another_hdf5_file(source):
    part = source.with_name("part.h5")
    write_hdf5(part, {f"own/{name}": padded(values) for name, values in POLAR.items()})
    write_hdf5(source, {"tracks": h5py.ExternalLink(part.name, "own"), "label": LABELS})
    assert_particles(converted(source))
    part.unlink()
    source.with_name("out.root").unlink()
    refused(source, r"tracks \(a link into part\.h5, which is missing")


def test_a_locked_hdf5_file_is_not_called_damaged(source):
    write_hdf5(source, {name: padded(values) for name, values in POLAR.items()})
    with source.open("rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        refused(source, "is open for writing")


def test_a_virtual_dataset_needs_its_parts(source):
    part = source.with_name("part.h5")
    write_hdf5(part, {name: padded(values) for name, values in POLAR.items()})
    with h5py.File(source, "w") as file:
        for name in POLAR:
            layout = h5py.VirtualLayout(IS_PARTICLE.shape, "f8")
            layout[:] = h5py.VirtualSource(part.name, name, IS_PARTICLE.shape)
            file.create_virtual_dataset(name, layout)
    assert_particles(converted(source))
    part.unlink()
    source.with_name("out.root").unlink()
    refused(source, r"in part\.h5, which is missing")


def test_several_collections(source):
    columns = {f"{kind}_{name}": ragged(v) for name, v in POLAR.items() for kind in ("Jet", "B")}
    write_parquet(source, columns | {f"A_{name}": [[1.0]] * 7 for name in POLAR})
    refused(source, "has the momenta of 'Jet', 'B', 'A': choose one")
    refused(source, "has no particles 'C'", particles="C")
    # With lists of jets beside them, the particles are those of whole events.
    assert_particles(converted(source, "Events", particles="B"))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"eta": [*ragged(ETA)[:6], [1.0]]}, "jet 6: pt has 2 values but eta has 1"),
        ({"phi": [*ragged(PHI)[:6], [1.0, None]]}, "jet 6: a particle's phi is nan"),
        ({"pt": ragged(np.log(PT / 100))}, "jet 0: a particle's pt is -"),
        ({"label": [1] * 6 + [None]}, "label has missing values"),
        ({"pt": [[[1.0]]] * 7}, r"rdfenc\.from_arrays\. The file has pt \(list<\w+: list"),
    ],
)
def test_faulty_parquet(source, changes, message):
    write_parquet(source, {name: ragged(values) for name, values in POLAR.items()} | changes)
    refused(source, message)


def test_truncated_parquet(source):
    write_parquet(source, wide())
    source.write_bytes(source.read_bytes()[:-20])
    refused(source, "truncated or damaged Parquet")


@pytest.mark.parametrize("filling", [0, -999, np.nan])
@pytest.mark.parametrize("momenta", [POLAR, CARTESIAN])
def test_padded_arrays(source, momenta, filling):
    datasets = {f"fjet_clus_{name}": padded(values, filling) for name, values in momenta.items()}
    datasets |= {f"fjet_{name}": np.ones(7, ">f4") for name in POLAR}
    write_hdf5(source, datasets | {"labels": LABELS, "images": np.ones((7, 2, 2)), "cuts": [1, 2]})
    found = converted(source)
    assert_particles(found)
    assert found["labels"].tolist() == LABELS.tolist()
    assert found["fjet_pt"].tolist() == [1] * 7


def test_records_with_a_mask(source):
    records = np.rec.fromarrays(
        [*(padded(values, 1) for values in POLAR.values()), IS_PARTICLE], names=[*POLAR, "valid"]
    )
    write_hdf5(source, {"tracks": records, "jets": np.rec.fromarrays([LABELS], names="flavour")})
    found = converted(source)
    assert_particles(found)
    assert found["jets_flavour"].tolist() == LABELS.tolist()


def test_a_mask_holds_for_lists_of_any_length(source):
    columns = {name: [[*own, 1] for own in ragged(values)] for name, values in POLAR.items()}
    write_parquet(source, columns | {"valid": [[True] * count + [False] for count in COUNTS]})
    assert_particles(converted(source))


@pytest.mark.parametrize(
    ("name", "code"), [("status", 2), ("status", 0), ("HepMCStatusCode", 2), ("isFinal", 0)]
)
def test_a_generators_record_is_pointed_out(source, name, code):
    columns = {name: ragged(values) for name, values in POLAR.items()}
    codes = np.ones(len(PT), int)
    write_parquet(source, columns | {name: ragged(codes)})
    converted(source)
    codes[-1] = code
    write_parquet(source, columns | {name: ragged(codes)})
    with pytest.warns(UserWarning, match=f"all but the final state by Part_{name}"):
        assert_particles(converted(source, overwrite=True))


def test_codes_that_show_no_record(source):
    columns = {name: padded(values) for name, values in POLAR.items()}
    # Padding has the status 0, and a generator has several codes of its own for the final state.
    codes = {"HepMCStatus": padded(np.ones_like(OWNERS)), "GenStatus": padded(83 + OWNERS)}
    write_hdf5(source, columns | codes)
    assert_particles(converted(source))


def test_arrays_of_varying_length(source):
    with h5py.File(source, "w") as file:
        for name, values in POLAR.items():
            file.create_dataset(
                name, data=np.array(ragged(values), object), dtype=h5py.vlen_dtype("d")
            )
    assert_particles(converted(source))


@pytest.mark.parametrize("layout", ["frame", "frame_table"])
def test_what_pandas_writes(source, layout):
    blocks = [wide(), {"is_signal_new": LABELS}]
    values = [np.stack(list(block.values()), axis=1) for block in blocks]
    with h5py.File(source, "w") as file:
        group = file.create_group("table")
        group.attrs["pandas_type"] = np.bytes_(layout)
        if layout == "frame_table":
            kinds = [
                (f"values_block_{at}", own.dtype, own.shape[1:]) for at, own in enumerate(values)
            ]
            rows = np.rec.fromarrays(values, dtype=kinds)
            group.create_dataset("table", data=rows, **hdf5plugin.Blosc())
            group["_i_table/index/sorted"] = np.ones((7, 2))
        for at, block in enumerate(blocks):
            if layout == "frame":
                group[f"block{at}_items"] = np.array(list(block), "S")
                group[f"block{at}_values"] = values[at]
            else:
                pickled = np.bytes_(pickle.dumps(list(block), 0))
                group["table"].attrs[f"values_block_{at}_kind"] = pickled
    found = converted(source)
    assert_particles(found)
    assert found["is_signal_new"].tolist() == LABELS.tolist()


def test_arrays_without_names(source):
    write_hdf5(source, {"particle_features": np.ones((7, 30, 4))})
    refused(source, r"rdfenc\.from_arrays\. The file has particle_features \(7, 30, 4\)")


def test_a_particle_a_row(source):
    # Jets are numbered within their event, and the last particle is in none.
    rows = {name: [*values, 1] for name, values in POLAR.items()}
    write_parquet(source, rows | {"event": [*(9 - OWNERS // 2), 6], "jet_idx": [*(OWNERS % 2), -1]})
    refused(source, "jet_idx 0 comes back", group_by="jet_idx")
    refused(source, "and no column 'evt'", group_by="evt")
    refused(source, "pt is .* name a column of whole numbers", group_by="pt")
    found = converted(source)
    assert_particles(found)
    assert found["event"].tolist() == [9, 9, 8, 8, 7, 7, 6]
    found = converted(source, "Events", group_by="event", overwrite=True)
    assert found["Part_jet_idx"][3].tolist() == [0, 0, -1]


@pytest.mark.parametrize("order", [1, -1])
def test_an_event_number_in_two_parts(source, order):
    numbers = dict(zip(("ev_id", "ev_id_ext")[::order], np.divmod(OWNERS, 2)))
    write_parquet(source, POLAR | numbers | {"run_number": np.ones_like(OWNERS)})
    assert_particles(converted(source, "Events"))
    assert_particles(converted(source, "Events", group_by="ev_id,ev_id_ext", overwrite=True))


def test_a_further_column_that_tells_events_apart(source):
    write_parquet(source, POLAR | {"event": OWNERS // 2, "lumiBlock": OWNERS})
    refused(source, 'lumiBlock changes among rows of equal event.* group_by="lumiBlock,event"')
    write_parquet(source, POLAR | {"event": OWNERS % 2, "lumiBlock": OWNERS // 2})
    refused(source, "event 0 comes back .* such as lumiBlock, name them all")
    assert_particles(converted(source, "Events", group_by="lumiBlock,event"))


def test_leaves_of_reduced_precision(source):
    root = import_root()
    event, momenta = np.zeros(1, np.int32), {name: np.zeros(1) for name in ("pt", "eta", "phi")}
    with root.TFile(str(source), "recreate") as file:
        tree = root.TTree("t", "")
        tree.Branch("event", event, "event/I")
        for name, buffer in momenta.items():
            tree.Branch(name, buffer, f"{name}/d")
        for pt in (2.5, 1.25):
            momenta["pt"][0] = pt
            tree.Fill()
        file.Write()
    assert converted(source, "Events")["Part_pt"][0].tolist() == [2.5, 1.25]


def test_a_flat_rntuple(source):
    columns = {"event": OWNERS.astype(np.uint64) + 2**63, "charge": -LABELS[OWNERS].astype("i1")}
    with uproot.recreate(source) as file:
        file.mkrntuple("t", POLAR | columns | {"weight": OWNERS.astype("f4"), "is_hard": PT > 20})
    if import_root().gROOT.GetVersionInt() < 63400:
        with pytest.raises(ValueError, match=r"an RNTuple, which needs ROOT 6\.34"):
            converted(source, "Events")
        pytest.skip("ROOT reads today's RNTuple format only from 6.34 on")
    found = converted(source, "Events")
    assert_particles(found)
    assert found["event"].tolist() == [2**63 + number for number in range(7)]
    assert np.concatenate(found["Part_charge"]).tolist() == columns["charge"].tolist()
    assert np.concatenate(found["Part_is_hard"]).tolist() == (PT > 20).tolist()
    assert "the weight Part_weight[0]" in account(source)


def write_o2(path, tables=("O2jtrack",), other=("O2jcoll", "fZ")):
    tracks = {f"f{name.capitalize()}": np.insert(values, 2, 1) for name, values in POLAR.items()}
    tracks["fIndexJCollisions"] = np.insert(OWNERS, 2, -1).astype(np.int32)
    with uproot.recreate(path) as file:
        for folder in map(file.mkdir, ("DF_2261906078621696", "DF_2261906078621697")):
            for name, columns in (
                dict.fromkeys(tables, tracks) | {other[0]: {other[1]: PT}}
            ).items():
                types = {key: values.dtype for key, values in columns.items()}
                folder.mktree(name, types).extend(columns)


def test_o2_tables(source):
    write_o2(source, ("O2jtrack", "O2jmcparticle"))
    refused(source, "O2jtrack, O2jmcparticle: choose the particles with tree=")
    refused(source, "has no TTree 'O2track'", tree="O2track")
    found = converted(source, "Events", tree="O2jtrack")
    assert_particles(found, 2)
    assert found["event"].tolist() == list(range(14))


def test_o2_weights_in_another_table(source):
    write_o2(source, other=("O2jmccollision", "fWeight"))
    with pytest.warns(UserWarning, match="fWeight of O2jmccollision is left out"):
        converted(source, "Events")
    assert "2 particles are left out, whose negative index" in account(source)


def test_o2_tables_without_momenta(source):
    write_o2(source, ())
    refused(source, "has no fPt, .* in O2jcoll: have O2Physics write")
    # Simulated particles are no silent substitute for the tracks.
    write_o2(source, ("O2mcparticle",), ("O2track_iu", "fSigned1Pt"))
    refused(source, "raw tracks in O2track_iu, .* O2mcparticle with tree=")
    assert_particles(converted(source, "Events", tree="O2mcparticle"), 2)


def test_a_flat_tree_keeps_large_numbers(source):
    columns = {f"Particle{name.title()}": values for name, values in POLAR.items()}
    columns["track_jet"] = OWNERS + 2**62
    with uproot.recreate(source) as file:
        file.mktree("t", {key: values.dtype for key, values in columns.items()}).extend(columns)
    refused(source, "one particle a row: .* with group_by=NAME. It has ParticlePt")
    found = converted(source, group_by="track_jet")
    assert_particles(found)
    assert (found["track_jet"] - 2**62).tolist() == list(range(7))


@pytest.mark.slow
def test_run(cli):
    write_parquet(cli.folder / "jets.parquet", wide())
    cli("run jets.parquet --penc 2 --r1 0.001,100")
    (result,) = rdfenc.load("rdfenc_results.root")
    pairs = [1 - (own**2).sum() / own.sum() ** 2 for own in ragged(PT)]
    assert result.values() == pytest.approx([np.mean(pairs)])

    write_o2(cli.folder / "AO2D.root")
    assert "`rdfenc convert AO2D.root events.root`" in cli.error("run AO2D.root --overwrite")
    assert "14 events" in cli("convert AO2D.root events.root")
    assert "--cluster" in cli.error("run events.root --overwrite")
    write_parquet(cli.folder / "rows.parquet", POLAR)
    assert "rdfenc convert --group-by NAME" in cli.error("run rows.parquet --overwrite")


def saved(save):
    file = io.BytesIO()
    save(file, np.ones((2, 4)))
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(np.save), "a NumPy array: .*from_arrays"),
        (saved(np.savez), "a NumPy archive: .*from_arrays"),
        (pickle.dumps([1]), "a Python pickle"),
        (b'[{"pt": [1, 2]}]', "JSON"),
        (b"#\tJETSCAPE_FINAL_STATE\tv2\t|\tN\tpid\n0 211 0 9 1 2 3\n", "JETSCAPE's own text"),
        (b"E 0 1\n1 211 0 0 0 0 10 1 0.5 10.1 0.14\n0 0 0 0\n", "HEPEVT text: .*convert_example"),
        (b" 1\r\n 1 211 0 0 0.1E+02 1 0.5 0.14\r\n", "HEPEVT text"),
        (b"#!OSCAR2013 particle_lists t x y z\n", "OSCAR text: have the generator write HepMC"),
        (b"# made by PGS\n  #  typ  eta  phi  pt  jmas  ntrk\n", "an LHC Olympics file"),
        (b"ARROW1\0\0", "Feather file: save it with"),
        (gzip.compress(b'<LesHouchesEvents version="3.0">\n1 2 3 4\n'), "shower it"),
        (gzip.compress(b"PAR1\x15\x04"), "compressed Parquet: unpack it"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"\n<!DOCTYPE html>", "a web page"),
        (bytes(range(256)), "none of the formats that rdfenc reads, which are ROOT, HepMC"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_formats_that_are_not_read(source, content, message):
    source.write_bytes(content)
    refused(source, message)
