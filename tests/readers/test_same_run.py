"""Emission takes only the orbitals of the output's own run."""

import re
import shutil

import pytest
from running import H2S, refusal, run, table
from support import corpus


def edited(folder, output, old, new):
    """A copy of the run whose output prints another number."""
    shutil.copytree(output.parent, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    text, count = re.subn(old, new, output.read_bytes())
    assert count
    (folder / output.name).write_bytes(text)
    return folder / output.name


def test_nwchem_orbitals_of_another_functional(tmp_path):
    assert table("compute", H2S, "--emission")["level"] == ["second-order"] * 8
    other = edited(tmp_path, H2S, rb"E=-8\.904272D\+01", b"E=-9.194831D+01")
    assert "no orbital at -91.9483 hartree" in refusal("compute", other, "--emission")


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("orca/h2s_theodore/orca.out", rb"-86\.923212", b"-88.923212"),
        ("orca/h2o2_anion_pysis/00_h2o2_anion.log", rb"-20\.094230", b"-19.094230"),
        ("gaussian/g16_dvb_td.out", rb"-10\.02022", b"-11.02022"),
        ("qchem/qchem54_dvb_td.out", rb"\n-10\.018", b"\n-11.018"),
    ],
)
def test_other_orbital_energies_are_refused(tmp_path, name, old, new):
    assert set(table("compute", corpus(name), "--emission")["level"]) == {"second-order"}
    assert "of another run" in refusal("compute", edited(tmp_path, corpus(name), old, new), "--emission")


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("adf/adf2016_fa2.out", rb"-1\.4996594", b"-1.5996594"),
        ("turbomole/CO_TD/escf.out", rb"-113\.2171540", b"-113.3171540"),
    ],
)
def test_another_total_energy_is_warned_of(tmp_path, name, old, new):
    assert "from one run" not in run("compute", corpus(name), "--emission").stderr
    assert "from one run" in run("compute", edited(tmp_path, corpus(name), old, new), "--emission").stderr
