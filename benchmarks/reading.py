"""Reading logs and batches, as whole processes, against cclib.

Usage: python benchmarks/reading.py ORCA_OUTPUT
The published figures use the 2.7 MB ROCIS output examples/AB_4.0A.out of caraortizmah/x-ray_scripting_out.
"""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import process_mb, report, seconds

import xasquad
from xasquad.batch.cores import granted_cores
from xasquad.moments.store import MomentStore, Provenance, States
from xasquad.moments.tensors import from_gradients

if len(sys.argv) != 2:
    raise SystemExit(__doc__)
log = Path(sys.argv[1]).resolve()
# As pip does for cclib. An editable install may have no bytecode.
compileall.compile_dir(Path(xasquad.__file__).parent, quiet=1)
XASQUAD = [Path(sys.executable).with_name("xasquad"), "--quiet"]
CCLIB = [sys.executable, "-c", "import sys, cclib\nfor name in sys.argv[1:]: cclib.io.ccread(name, loglevel=50)"]


def times(command):
    """Wall-clock seconds, and the processor's in all processes. The second holds on a busy machine too."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"{command[0]} failed")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime


def timed(command, repeats=3):
    return min(times(command)[0] for _ in range(repeats))


def against_cclib(what, command, files, repeats, target=""):
    """The best of each, run in turn so that both meet the same load."""
    rounds = [(times(command), times(command), times([*CCLIB, *files])) for _ in range(repeats)]
    best = np.min(rounds, axis=0)
    for clock, ours, theirs in zip(("wall", "CPU"), best[:2].min(axis=0), best[2], strict=True):
        report(f"{what}, {clock}: speed-up ({ours:.3f} s against {theirs:.2f} s)", f"{theirs / ours:.1f}", target)
    return best[:2, 0].min()


against_cclib("one file", [*XASQUAD, "compute", log], [log], 7, "4.5")
against_cclib("numpy and click alone", [sys.executable, "-c", "import numpy, click"], [log], 5)
ours = against_cclib("100 files, --jobs 1", [*XASQUAD, "compute", "--jobs", "1", *[log] * 100], [log] * 100, 1, "35")
thousand = timed([*XASQUAD, "compute", "--jobs", "1", *[log] * 1000], 1)
report("time for ten times the files", f"{thousand / ours:.1f}", "about 10")
for jobs in sorted({2, granted_cores()}):
    parallel = timed([*XASQUAD, "compute", "--jobs", str(jobs), *[log] * 1000], 1)
    report(f"1,000 files, --jobs {jobs}: speed-up over --jobs 1", f"{thousand / parallel:.2f}")
for command in (["compute"], ["spectrum", "--combine", "average"]):
    few, many = (process_mb([*XASQUAD, *command, *[log] * count]) for count in (200, 2000))
    report(f"{command[0]}: memory for 2,000 files over that for 200 ({few:.0f} MB)", f"{many / few:.2f}", "about 1")

with tempfile.TemporaryDirectory() as folder:
    data, large = log.read_bytes(), Path(folder) / "large.out"
    middle = data.index(b"\n", len(data) // 2) + 1
    filler = b"  12   -1234.5678901234  -0.000012345678 0.00012345  0.00001234  0.0012345 0.0000\n" * 13_000
    with large.open("wb") as file:
        file.writelines([data[:middle], *[filler] * (2**30 // len(filler)), data[middle:]])
    elapsed, memory = seconds(lambda: process_mb([*XASQUAD, "compute", large]), 1)
    report(f"a 1 GB log: memory in MB ({elapsed:.1f} s)", f"{memory:.0f}", "150")

    by_count = []
    for count in (5_000, 50_000):
        random, energy = np.random.default_rng(0), np.linspace(250, 260, count)
        d, p, r = (random.normal(size=(count, *[3] * rank)) for rank in (1, 2, 3))
        tensors = from_gradients(energy, np.zeros(3), d, p, r + r.swapaxes(1, 2))
        xasquad.save(MomentStore(Provenance("random"), States(energy), tensors=tensors), large)
        by_count.append(timed([*XASQUAD, "compute", large]))
    report("time for ten times the states", f"{by_count[1] / by_count[0]:.1f}", "about 10")
