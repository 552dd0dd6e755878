"""A file that rdfenc replaces stays open to those who could use it, and to no others."""

import os
import struct
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

import rdfenc
from rdfenc._bridge.files import atomic_output

pytestmark = pytest.mark.slow

NOBODY = 65534


@pytest.fixture(scope="module")
def result():
    df = rdfenc.from_arrays([[2.0, 1.0]], [[0.0, 0.1]], [[0.0, 0.1]])
    jets = rdfenc.Jets(pt="Part_pt", eta="Part_eta", phi="Part_phi")
    return rdfenc.book(df, rdfenc.PENC(2, [0.01, 1]), jets)


@pytest.fixture(params=["save", "commands"])
def write(request, result):
    def as_commands_do(path):
        with atomic_output(path, overwrite=True) as partial:
            partial.write_text("new")

    return result.save if request.param == "save" else as_commands_do


@pytest.fixture
def group(tmp_path):
    """One that new files do not get."""
    for one in [*os.getgroups(), 4321]:
        if one != os.getegid():
            (tmp_path / "probe").touch()
            try:
                os.chown(tmp_path / "probe", -1, one)
            except OSError:
                continue
            return one
    return pytest.skip("the user has only one group")


def access_of(path):
    status = path.stat()
    return status.st_uid, status.st_gid, status.st_mode


def test_owner_group_and_mode_stay(write, group, tmp_path):
    path = tmp_path / "shared.root"
    write(path)
    os.chown(path, NOBODY if os.geteuid() == 0 else -1, group)
    path.chmod(0o660)
    before = access_of(path)
    (tmp_path / "link.root").symlink_to(path)
    write(tmp_path / "link.root")
    assert access_of(path) == before


def test_an_access_list_stays_and_none_is_gained(write, tmp_path):
    # The owner, one more user, the group, the mask and others.
    entries = [(1, 6, -1), (2, 6, 4321), (4, 0, -1), (16, 6, -1), (32, 0, -1)]
    rights = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    listed, plain = tmp_path / "listed.root", tmp_path / "plain.root"
    write(listed)
    write(plain)
    try:
        os.setxattr(listed, "system.posix_acl_access", rights)
    except OSError:
        pytest.skip("the file system has no access lists")
    write(listed)
    assert os.getxattr(listed, "system.posix_acl_access") == rights
    os.setxattr(tmp_path, "system.posix_acl_default", rights.replace(b"\1\0\6", b"\1\0\7"))
    write(plain)
    assert "system.posix_acl_access" not in os.listxattr(plain)


def test_a_file_made_elsewhere_gets_the_group_of_a_shared_folder(group, tmp_path):
    folder = tmp_path / "shared"
    folder.mkdir()
    os.chown(folder, -1, group)
    folder.chmod(0o2770)
    (tmp_path / "made").touch()
    with atomic_output(folder / "new.root", overwrite=False) as partial:
        (tmp_path / "made").rename(partial)
    assert (folder / "new.root").stat().st_gid == group


@contextmanager
def as_nobody():
    os.seteuid(NOBODY)
    try:
        yield
    finally:
        os.seteuid(0)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file to a foreign group")
def test_a_group_that_cannot_be_kept(write):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "foreign.root")
        write(path)
        for one in (folder, path):
            os.chown(one, NOBODY, 4321)
        path.chmod(0o660)
        before = path.stat().st_ino
        with as_nobody(), pytest.raises((RuntimeError, OSError), match="keep its group 4321"):
            write(path)
        assert [one.stat().st_ino for one in Path(folder).iterdir()] == [before]
        # Here the group has no rights of its own.
        path.chmod(0o644)
        with as_nobody():
            write(path)
        assert path.stat().st_ino != before


def test_a_pipe_is_not_replaced(write, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(ValueError, match="name a file to write"):
        write(tmp_path / "pipe")
