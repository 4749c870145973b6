"""Each command's work from Python gives what the command prints."""

import json

import pytest
from numpy.testing import assert_allclose
from running import TICL4, TIF4, run, table

import xasquad


@pytest.fixture(scope="module")
def store():
    return xasquad.read(TICL4)


def test_every_public_name_loads_and_is_explained():
    for name in set(xasquad.__all__) - {"LEVELS", "__version__"}:
        assert getattr(xasquad, name).__doc__, name
    from xasquad.api import broaden, compute, from_pyscf, read, save

    assert (broaden, compute, from_pyscf, read, save) == tuple(
        getattr(xasquad, name) for name in ("broaden", "compute", "from_pyscf", "read", "save")
    )


def test_spectrum_and_figure(store, tmp_path):
    spectrum = xasquad.make_spectrum([xasquad.compute(store)], broaden=0.7, lifetime="auto", shift=3.0, unit="Mb")
    printed = table("spectrum", TICL4, "--broaden", "0.7", "--lifetime", "auto", "--shift", "3", "--unit", "Mb")
    assert_allclose(spectrum.curves[0].intensity, printed["intensity"])
    figure = xasquad.draw(spectrum, title="TiCl4")
    assert max(line.get_ydata().max() for line in figure.axes[0].lines if len(line.get_xdata()) > 2) == pytest.approx(
        printed["intensity"].max()
    )
    figure.savefig(tmp_path / "edge.png")


def test_integrate_finds_the_summed_strength(store):
    transitions = xasquad.compute(store)
    window = (transitions.energy_ev.min() - 10, transitions.energy_ev.max() + 10)
    (row,) = xasquad.integrate(xasquad.make_spectrum(transitions), [window])
    assert (row.f, row.area) == pytest.approx((transitions.f.sum(),) * 2, rel=1e-6)


def test_origins_scan_and_info(store):
    assert_allclose(xasquad.origins(store).total, table("origins", TICL4)["f"])
    turned = xasquad.scan(store, "z", "x", "y", [0, 40], [1, 2])
    arguments = ("--axis", "z", "--k", "x", "--polarization", "y", "--angles", "0,40", "--states", "1,2")
    assert_allclose(turned.f.ravel(), table("scan", TICL4, *arguments)["f"])
    assert list(xasquad.info(store).levels) == json.loads(run("info", TICL4, "--format", "json").stdout)["levels"]


def test_a_spectrum_carries_the_warnings_of_its_runs():
    spectrum = xasquad.make_spectrum(xasquad.read_transitions(TIF4))
    assert [text.code for text in spectrum.warnings] == ["gauge-gap"]


@pytest.mark.parametrize(
    "arguments", [{"unit": "barn"}, {"broaden": "1eV"}, {"combine": "mean"}, {"split": "orbital"}, {"align": True}]
)
def test_wrong_arguments_are_named(store, arguments):
    with pytest.raises(xasquad.UsageError):
        xasquad.make_spectrum([xasquad.compute(store)], **arguments)


def test_a_store_is_not_taken_for_transitions(store):
    with pytest.raises(xasquad.UsageError, match="`compute`"):
        xasquad.make_spectrum([store])
