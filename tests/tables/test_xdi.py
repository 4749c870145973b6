"""XDI exports, against the required elements of the format's specification."""

import re

import numpy as np
import pytest
from running import FERROCENE, run

import xasquad


def fields(text):
    return dict(re.findall(r"^# (\w+\.\w+): (.*)", text.partition("# ///")[0], re.MULTILINE))


@pytest.mark.parametrize(
    ("table", "edge", "guessed"),
    [
        ("energy_ev,f\n6960,1e-4\n6963,2e-4\n", "Fe-K", True),
        ("energy_ev,f\n275,0.1\n", "C-K", True),
        ("energy_ev,f,edge\n721,0.01,Fe-L2\n708,0.1,Fe-L3\n", "Fe-L3", False),
    ],
)
def test_required_fields(table, edge, guessed):
    result = run("spectrum", "--format", "xdi", stdin=table)
    found = fields(result.stdout)
    assert result.stdout.startswith("# XDI/1.0 ") and found["Column.1"] == "energy eV"
    assert f"{found['Element.symbol']}-{found['Element.edge']}" == edge
    energy = np.loadtxt(result.stdout.splitlines())[:, 0]
    assert (12398.42 / (2 * float(found["Mono.d_spacing"]) * energy) < 1).all()  # each has a Bragg angle
    assert ("a guess" in result.stderr) == ("a guess" in result.stdout) == guessed


def test_a_run_s_export_is_read_back(tmp_path):
    run("spectrum", FERROCENE, "--shift", "181", "-o", path := tmp_path / "fe.xdi")
    assert fields(path.read_text())["Mono.d_spacing"] == "3.1356"
    back = xasquad.read_measured(path)
    assert back.edge == "Fe-K" and np.allclose(back.mu, np.loadtxt(path)[:, 1])
