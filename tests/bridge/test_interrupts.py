"""Ctrl-C stops an event loop if, and only if, the program's handler raises."""

import pytest
from own_process import run_script

pytestmark = pytest.mark.slow

START = """
ROOT.gInterpreter.Declare('''
bool press(ULong64_t entry, ULong64_t at) { return entry != at || raise(SIGINT) == 0; }''')
if int(sys.argv[1]) > 1:
    ROOT.EnableImplicitMT(int(sys.argv[1]))
def pressed(entries):
    return frame(entries).Filter("press(rdfentry_, 5)")
def in_own_loop(df):
    columns = rdfenc.define(df, "c", penc, rdfenc.Jets(pt="x", eta="x", phi="x"))
    try:
        return columns.Histo1D(penc.model("h"), "c_r1", "c_weight").GetValue()
    except ROOT.std.exception:
        time.sleep(60)  # Python raises only after ROOT's error has arrived.
"""


@pytest.mark.parametrize("threads", [1, 2])
def test_the_handler_decides(threads):
    script = """
signal.signal(signal.SIGINT, lambda *_: sys.exit(7))
for read in (lambda df: book(df).values(), in_own_loop):
    with pytest.raises(SystemExit, match="7"):
        read(pressed(10**15))

calls = []
signal.signal(signal.SIGINT, lambda *_: calls.append(1))
finished = book(pressed(1000))
assert finished.n_jets == 1000
assert in_own_loop(pressed(1000)).GetEntries() == in_own_loop(frame(1000)).GetEntries()
varied = rdfenc.variations(book(pressed(1000).Vary("x", "ROOT::RVec<ROOT::RVecD>{2 * x}", 1)))
assert varied["x:0"].n_jets == 1000
assert len(calls) == 3

signal.signal(signal.SIGINT, signal.SIG_IGN)
assert book(pressed(1000)).n_jets == 1000
"""
    run_script(START + script, threads)


def test_what_a_handler_may_do():
    script = """
def first(*_):
    signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGINT, first)
with pytest.raises(KeyboardInterrupt):
    book(pressed(10**15).Filter("press(rdfentry_, 50)")).values()
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler

finished, running, seen = book(frame()), book(pressed(100)), []
finished.values()
def report(*_):
    seen.append(finished.n_jets)
    with pytest.raises(RuntimeError, match="set a flag in the handler"):
        running.values()
signal.signal(signal.SIGINT, report)
assert (running.n_jets, seen) == (100, [3])

def in_background(df):
    outcome = []
    def read():
        try:
            outcome.append(book(df).n_jets)
        except RuntimeError as error:
            outcome.append(str(error))
    threading.Thread(target=read).start()
    while not outcome:
        try:
            time.sleep(0.1)
        except KeyboardInterrupt:
            pass
    return outcome[0]
signal.signal(signal.SIGINT, lambda *_: None)
assert in_background(pressed(1000)) == 1000
signal.signal(signal.SIGINT, signal.default_int_handler)
assert "interrupted" in in_background(pressed(10**15))
"""
    run_script(START + script, 1)
