"""Real files as beamlines wrote them."""

import lzma

import h5py
import numpy as np
import pytest
from support import field

import xasquad


@pytest.mark.parametrize(
    ("name", "formula", "edge", "e0"),
    [
        ("APS20BM_2001.dat", "ln(I0/I1)", "Fe-K", 7123),
        ("SSRL1_2006.dat", "ln(I0/I1)", "Ag-K", 25521),
        ("PF9A_2022.dat", "If/I0", "Fe-K", 7122),
    ],
)
def test_the_header_names_the_columns(name, formula, edge, e0):
    (part,) = xasquad.describe_measured(field(f"beamlines/{name}")).parts
    assert formula in part.measurement.notes[0] and not part.measurement.warnings
    assert part.edges == ((edge, pytest.approx(e0, abs=3)),)


def test_bragg_angles_become_energies():
    path = field("beamlines/PF9A_2022.dat")
    lines = path.read_text("latin-1").splitlines()
    spacing = float(next(line for line in lines if "D=" in line).split("D=")[1].split()[0])
    angle = float(lines[next(row for row, line in enumerate(lines) if "Offset" in line) + 1].split()[1])
    expected = 12398.42 / (2 * spacing * np.sin(np.radians(angle)))
    assert xasquad.read_measured(path).energy_ev[0] == pytest.approx(expected, abs=0.02)


def test_an_opaque_sample_is_read_with_a_warning():
    path = field("beamlines/APS12BM_2019.dat")
    scan, raw = xasquad.read_measured(path), np.loadtxt(path)
    lit = raw[raw[:, 4] > 0]
    np.testing.assert_allclose(scan.mu, lit[:, 7], rtol=1e-4)  # the beamline's own mu01
    assert "opaque" in [warning.code for warning in scan.warnings]


def test_a_scan_of_a_spec_file():
    path = field("beamlines/several_scans.spec.xz")
    with pytest.raises(xasquad.InputError, match="4 scans; give --scan"):
        xasquad.read_measured(path)
    block = lzma.decompress(path.read_bytes()).decode().split("#S ")[3]
    raw = np.loadtxt(line for line in block.splitlines()[1:] if line.strip())
    scan = xasquad.read_measured(path, group="T3", columns="1,2")
    np.testing.assert_allclose(np.interp(scan.energy_ev, *raw[raw[:, 0].argsort(), :2].T), scan.mu, atol=0.05)


def test_a_data_set_of_an_hdf5_file():
    path = field("beamlines/herfd.h5")
    (part,) = xasquad.describe_measured(path, group="24213").parts
    signal = part.columns[0]
    scan = xasquad.read_measured(path, group="24213", columns=signal)
    with h5py.File(path) as file:
        raw = file[f"entry24213/measurement/{signal}"][()]
    assert scan.mu.mean() == pytest.approx(raw.mean(), rel=1e-3)
