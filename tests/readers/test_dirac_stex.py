"""DIRAC's static exchange, on a real run of LiH and on a table written from a description."""

import lzma

import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from run_checks import assert_read_or_refused, damaged
from support import field

import xasquad
from xasquad.errors import InputError, MissingDataError
from xasquad.messages import has_code

GROUND = " Ground state energy (au)                :  -76.100000000000000\n"
END = "********** E N D   of   D I R A C  output  **********\n"
DESCRIBED = f"""\
 *    Release DIRAC19 (2019)
  Cartesian coordinates in XYZ format (Angstrom)
    1
O      0.0000000000   0.0000000000   0.0000000000

 --------------- STEX Final Output --------------
{GROUND} State    Energy (Ev)  <f_l>/3   <f_v>/3     f_lx      f_ly      f_lz      f_vx      f_vy      f_vz
------------
    1    535.00000000  0.200000E-01  0.100000E-01  0.600000E-01  0.0  0.100000-100  0.300000E-01  0.0  0.0
    2    537.00000000  0.100000E-01  0.200000E-02  0.0  0.100000E-01  0.200000E-01  0.0  0.2E-02  0.4E-02
 ------------
{END}"""


def written(folder, text):
    (folder / "run.out").write_text(text)
    return folder / "run.out"


def test_a_real_run_adds_up_to_its_printed_sums():
    path = field("dirac/lih_stex.out.xz")
    store = xasquad.read(path)
    length, velocity = (xasquad.compute(store, dipole=form) for form in ("length", "velocity"))
    assert (store.provenance.method, len(store.states), store.warnings) == ("STEX", 120, ())
    assert (length.energy_ev[3], length.f[3], velocity.f[3]) == pytest.approx((84.21386813, 0.0873145, 0.0476962))
    assert (length.f.sum(), velocity.f.sum()) == pytest.approx((4.267634, 0.191162), abs=3e-6)
    assert xasquad.compute(store, k="x", polarization="z").f[3] == pytest.approx(0.261944)
    assert f"{store.ground_energy:.9f}" in lzma.decompress(path.read_bytes()).decode()


def test_both_forms_along_each_axis(tmp_path):
    store = xasquad.read(written(tmp_path, DESCRIBED))
    assert (xasquad.compute(store).edge, store.spin_orbit, store.ground_energy) == ("O-K", True, -76.1)
    assert_allclose(xasquad.compute(store, k="z", polarization="x").f, [0.06, 0])
    assert_allclose(xasquad.compute(store, k="x", polarization="z", dipole="velocity").f, [0, 0.004])
    with pytest.raises(MissingDataError, match="do not settle other directions"):
        xasquad.compute(store, k="x", polarization="0,1,1")


def test_a_reference_without_a_hole_is_named(tmp_path):
    assert has_code(xasquad.read(written(tmp_path, DESCRIBED.replace(GROUND, ""))).warnings, "unrelaxed-hole")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DESCRIBED[: DESCRIBED.index("0.200000E-02")], "stops after 1 rows; did the job finish"),
        (DESCRIBED.replace("    2  ", "    3  "), "stops after 1 rows, although the job goes on"),
        (DESCRIBED.replace("f_vz", "f_vz f_q"), "no table headed"),
        (DESCRIBED.replace("0.600000E-01", "0.700000E-01"), "do not give its mean"),
    ],
    ids=["cut", "gap", "other columns", "edited"],
)
def test_bad_tables_are_refused_with_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        xasquad.read(written(tmp_path, text))


@given(data=st.data())
def test_damaged_files(data, tmp_path):
    (tmp_path / "run.out").write_bytes(data.draw(damaged(DESCRIBED.encode(), (b"STEX", b"State", b"535."))))
    assert_read_or_refused("dirac", tmp_path / "run.out")
