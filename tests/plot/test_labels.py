"""Markup in labels, and numbers on axes."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xasquad.messages import printable
from xasquad.plot.labels import as_html, as_plain_text, literal, shortened, typed, with_power
from xasquad.plot.style import power_of_ten
from xasquad.plot.styled_figure import PlainNumbers


@pytest.mark.parametrize(
    ("text", "html"),
    [
        ("TiCl$_4$", "TiCl<sub>4</sub>"),
        ("[CuCl_{4}]^{2-}", "[CuCl<sub>4</sub>]<sup>2−</sup>"),
        (r"$\alpha$-Fe$_2$O$_3$", "α-Fe<sub>2</sub>O<sub>3</sub>"),
        (r"$\lambda$ $\Delta$ d$_{x^2-y^2}$", "λ Δ d<sub>x<sup>2</sup>−y<sup>2</sup></sub>"),
        ("run_1 of BP86", "run_1 of BP86"),
        (r"$\nothing$", r"$\nothing$"),
        ("5$ <b>", "5$ &lt;b&gt;"),
        ("$_{<}$", "<sub>&lt;</sub>"),
        ("$_<$", "<sub>&lt;</sub>"),
    ],
)
def test_what_the_user_typed(text, html):
    assert as_html(typed(text)) == html


@settings(max_examples=200, derandomize=True)
@given(st.text("$\\_^{}<&a1 \n", max_size=12))
def test_a_name_is_never_markup(name):
    from matplotlib.cbook import is_math_text

    assert as_plain_text(literal(name)) == printable(name)
    assert "<" not in as_html(literal(name)) and not is_math_text(literal(name))


def test_a_long_label_keeps_its_end():
    assert as_plain_text(shortened(literal("a" * 60 + "$1.out"))) == "…" + "a" * 41 + "$1.out"


@pytest.mark.parametrize(
    ("ticks", "label", "shown"),
    [
        ([0, 2e-4, 4e-4], "Intensity (10⁻⁴ f per eV)", ["0", "2", "4"]),
        ([-0.025, 0, 0.025], "Intensity (f per eV)", ["−0.025", "0", "0.025"]),
        ([7111.98, 7112], "Intensity (f per eV)", ["7111.98", "7112.00"]),
        ([0, 1.5e5], "Intensity (10⁵ f per eV)", ["0", "1.5"]),
    ],
)
def test_a_power_of_ten_goes_into_the_label(ticks, label, shown):
    power = power_of_ten(max(ticks))
    assert with_power("Intensity (f per eV)", power) == label
    assert PlainNumbers(power).format_ticks(ticks) == shown
