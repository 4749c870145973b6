"""--solve from the shell, and a solved store as an ordinary one."""

import os
import subprocess
import sys

import numpy as np
import pytest
from ground_states import WATERS, degenerate_sums
from running import parse, process, refusal, run, table
from support import SAMPLES

import xasquad

CHROMATE = SAMPLES / "chromate_pyscf" / "chromate.chk"
H2S = (SAMPLES / "h2s_nwchem" / "h2s_rpa.molden", "--solve", "--absorber", "S", "--xc", "pbe0")
WATER = WATERS / "water_b3lyp.out.xz"


def test_plot_from_a_ground_states_output(tmp_path):
    result = run("plot", WATER, "--solve", "--absorber", "O", "--broaden", "1.0eV", "-o", tmp_path / "edge.svg")
    assert "xasquad solved the K-edge of O1 by TD-DFT with B3LYP" in result.stderr
    assert "<svg" in (tmp_path / "edge.svg").read_text()


def test_a_ground_state_without_the_option_names_it():
    assert "--solve" in refusal("compute", WATER)
    assert "--solve" in refusal("compute", H2S[0])


def test_the_chromate_samples_own_states():
    solved, own = table("compute", CHROMATE, "--solve", "--xc", "bp86"), table("compute", CHROMATE)
    count = len(own["f"])
    assert len(solved["f"]) > count and np.ptp(solved["energy_ev"]) <= 30
    assert solved["energy_ev"][:count] == pytest.approx(own["energy_ev"], abs=0.01)
    found, expected = (degenerate_sums(own["energy_ev"], rows["f"][:count], 0.01) for rows in (solved, own))
    assert found[:-1] == pytest.approx(expected[:-1], rel=0.01)


def test_every_level():
    second = table("compute", *H2S)
    assert set(second["level"]) == {"second-order"}
    assert table("compute", *H2S, "--level", "exact")["f"] == pytest.approx(second["f"], abs=1e-4 * second["f"].max())
    assert table("compute", *H2S, "--level", "dipole", "--dipole", "length")["f"] == pytest.approx(second["f_length"])
    assert table("compute", *H2S, "--level", "truncated")["f"] == pytest.approx(
        second["f_mu2"] + second["f_Q2"] + second["f_m2"]
    )
    for level in "second-order-length", "origin-adjusted":
        assert set(table("compute", *H2S, "--level", level)["level"]) == {level}
    assert table("compute", *H2S, "--origin", "30,-20,10")["f"] == pytest.approx(second["f"], rel=1e-6)


def test_three_polarisations_average_to_the_powder():
    beams = [("x", "y"), ("y", "z"), ("z", "x")]
    oriented = [table("compute", *H2S, "--k", k, "--polarization", e)["f"] for k, e in beams]
    powder = table("compute", *H2S)["f"]
    assert np.ptp(oriented, axis=0).max() > powder.max()
    assert np.mean(oriented, axis=0) == pytest.approx(powder, abs=0.005 * powder.max())


def test_the_pre_edge_is_assigned_to_the_metals_d_orbitals():
    """In a tetrahedron, the empty e orbitals have no p character, and the t2 ones get their intensity from theirs."""
    rows = table("compute", CHROMATE, "--solve", "--xc", "bp86", "--solve-range", 2, "--assign")
    e, t2 = slice(2), rows["f"] > 1e-4
    assert set(rows["hole"]) == {"Cr1"} and t2.sum() == 3
    assert (rows["share_absorber_d"][e] > 0.5).all() and (rows["share_absorber_d"][t2] > 0.5).all()
    assert (rows["share_absorber_p"][e] < 1e-6).all() and (rows["share_absorber_p"][t2] > 0.03).all()


def test_an_extracted_store_keeps_numbers_and_provenance(tmp_path):
    options = (*H2S, "--tda", "--kernel", "alda", "--solve-range", "10eV")
    run("extract", *options, "-o", tmp_path / "edge.json")
    direct = table("compute", *options)
    assert np.ptp(direct["energy_ev"]) <= 10
    assert table("compute", tmp_path / "edge.json")["f"] == pytest.approx(direct["f"], rel=1e-9)
    provenance = xasquad.read(tmp_path / "edge.json").provenance
    assert provenance.program == "xasquad"
    assert provenance.method.startswith("TDA with pbe0 and the ALDA kernel, solved from the ground state")
    assert "not used" not in run("compute", tmp_path / "edge.json", "--solve").stderr
    assert "the store holds TDA with pbe0" in run("compute", tmp_path / "edge.json", "--solve", "--xc", "pbe").stderr


def test_a_pipe_gives_the_same_curve():
    rows = run("compute", *H2S).stdout
    direct, piped = table("spectrum", *H2S, "--broaden", 1), table("spectrum", "-", "--broaden", 1, stdin=rows)
    assert piped["intensity"] == pytest.approx(direct["intensity"], abs=1e-5 * direct["intensity"].max())


def test_a_batch_takes_each_runs_own_functional_and_survives_a_refusal():
    names = [WATERS / f"water_{name}.out.xz" for name in ("lda", "unconverged", "hf")]
    result = process("compute", *names, "--solve", "--jobs", 2, "--format", "csv")
    assert result.returncode == 1 and "did not converge" in result.stderr
    alone = [table("compute", name, "--solve")["energy_ev"] for name in names[::2]]
    assert alone[1][0] - alone[0][0] > 30
    assert parse(result.stdout)["energy_ev"] == pytest.approx(np.concatenate(alone))


def test_a_config_can_ask_for_it(tmp_path):
    (tmp_path / "edge.yaml").write_text("version: 1\nsolve: true\nxc: pbe0\ntda: true\nsolve-range: 5eV\n")
    found = table("compute", H2S[0], "--config", tmp_path / "edge.yaml")
    assert found["f"] == pytest.approx(table("compute", *H2S, "--tda", "--solve-range", 5)["f"])


def test_options_that_do_not_go_together():
    for other in "--emission", "--printed":
        assert other in run("compute", *H2S, other, status=2).stderr
    assert "they belong to --solve" in run("compute", CHROMATE, "--xc", "bp86").stderr


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar():
    import pty

    terminal, device = pty.openpty()
    # A clock that jumps, so that the bar does not wait for slow work.
    script = (
        "import itertools, types; from xasquad.cli import console, main; "
        "console.time = types.SimpleNamespace(monotonic=itertools.count(step=100).__next__); main.main()"
    )
    subprocess.run(
        [sys.executable, "-c", script, "compute", *H2S], stdout=subprocess.DEVNULL, stderr=device, check=True
    )
    os.close(device)
    shown = os.read(terminal, 65536)
    os.close(terminal)
    assert b"\rchecking the functional [" in shown and b"\rsolving [" + b"#" * 30 + b"] 3/3" in shown
    assert "solving [" not in run("compute", *H2S).stderr
