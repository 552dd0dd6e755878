"""The child process that tries an expression neither disturbs the program nor depends on it."""

import shutil
import subprocess
from pathlib import Path

import pytest
from own_process import run_script

pytestmark = pytest.mark.slow

#: A sound expression, one that would damage cling, and proof that it has not.
TRIALS = """
def trials(cut):
    result = book(frame(), particles=f"x > 0.{cut}")
    with pytest.raises(ValueError, match="not valid C.*member reference"):
        book(frame(), particles="Map(x, [](auto p) { return p.size(); })")
    return result
"""

#: The compiler of such an expression waits until somebody writes to the pipe.
WAITING = """
os.mkfifo("pipe")
waiting = r'[] { asm(".include \\"pipe\\""); return true; }() && x > 0'
def children():
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            if int(path.read_text().rpartition(")")[2].split()[1]) == os.getpid():
                found.append(int(path.parent.name))
        except OSError:
            pass
    return found
book(frame(), particles="x > 0")
"""


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    """That of neighbours.cpp, and one that takes a while to load."""
    if not shutil.which("c++"):
        pytest.skip("needs a C++ compiler")
    folder = tmp_path_factory.mktemp("libraries")
    (folder / "slow.cpp").write_text("#include <unistd.h>\nstatic int slept = usleep(300);\n")
    sources = Path(__file__).with_name("neighbours.cpp"), folder / "slow.cpp"
    built = [folder / f"{source.stem}.so" for source in sources]
    for source, library in zip(sources, built):
        flags = ["-std=c++17", "-shared", "-fPIC", "-pthread"]
        subprocess.run(["c++", *flags, source, "-o", library, "-ldl"], check=True)
    return built


def test_no_handler_of_the_program_runs(libraries, tmp_path):
    script = """
neighbours = ctypes.CDLL(sys.argv[1])
book(frame()).values()
Path("log").touch()
neighbours.add_handlers(b"log")
signal.signal(signal.SIGHUP, signal.SIG_IGN)
neighbours.signal_the_group()
result = trials(1)
for fatal in ('asm("nonsense");', '_Pragma("clang __debug llvm_fatal_error")'):
    with pytest.raises(ValueError, match="not valid C"):
        book(frame(), particles="[] {" + fatal + "return true; }() && x > 0")
neighbours.stop()
assert result.n_jets == 3
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
assert trials(2).n_jets == 3
"""
    run_script(TRIALS + script, *libraries, cwd=tmp_path)
    assert (tmp_path / "log").read_text() == ""


def test_locks_that_other_threads_hold(libraries):
    script = """
neighbours = ctypes.CDLL(sys.argv[1])
trials(0).values()
for cut, what in enumerate(("malloc", "stdio", "for_good", "loader")):
    getattr(neighbours, f"hold_{what}")(os.fsencode(sys.argv[2]))
    results = [trials(f"{cut}{repeat}") for repeat in range(3)]
    neighbours.stop()
    assert [result.n_jets for result in results] == [3] * 3
"""
    run_script(TRIALS + script, *libraries, MALLOC_ARENA_MAX="1")


def test_what_other_threads_print_is_not_lost(libraries, tmp_path):
    script = """
neighbours = ctypes.CDLL(sys.argv[1])
neighbours.write_lines()
trials(1)
neighbours.stop()
Path("count").write_text(str(ctypes.c_int.in_dll(neighbours, "n_lines").value))
"""
    printed = run_script(TRIALS + script, *libraries, cwd=tmp_path)
    assert printed.count("line\n") == int((tmp_path / "count").read_text())


def test_a_child_that_hangs(tmp_path):
    script = """
import subprocess
def watch(action):
    # Another process, since booking holds the GIL.
    code = f"until child=$(grep -ls '^PPid:.{os.getpid()}$' /proc/[0-9]*/status | cut -d/ -f3 | "
    code += f"grep -vx $$); do sleep 0.1; done; {action}"
    return subprocess.Popen(["sh", "-c", code])

with watch(f"kill -INT {os.getpid()}"), pytest.raises(KeyboardInterrupt):
    book(frame(), particles=waiting)
assert children() == []

with watch("kill -STOP $child; exec 3>pipe; rm pipe; touch pipe"):
    book(frame(), particles=waiting)
assert children() == []
assert book(frame(), particles="x > 1").n_jets == 3
"""
    run_script(WAITING + script, cwd=tmp_path)


def test_without_a_child_a_sound_expression_is_still_booked():
    script = """
import resource
book(frame(), particles="x > 0").values()
with pytest.raises(ValueError, match="not valid C"):
    book(frame(), particles="x.y")
resource.setrlimit(resource.RLIMIT_NPROC, (0, 0))
if os.geteuid() == 0:  # The limit does not hold for root, who can still read the files this way.
    os.setresuid(65534, 65534, 0)
    ctypes.CDLL(None).setfsuid(0)
assert book(frame(), particles="x > 1").n_jets == 3
with pytest.raises(RuntimeError, match="could not be started.*may have damaged"):
    book(frame(), particles="x.z")
"""
    run_script(script)
