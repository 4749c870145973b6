"""RASSI's tables as columns of strengths, each under its true level."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xasquad.messages import Message
from xasquad.moments.store import UNUSABLE, Strengths
from xasquad.moments.tensors import Tensors
from xasquad.readers.axes import along_axes
from xasquad.readers.openmolcas.states import StatePairs
from xasquad.readers.openmolcas.tables import RassiTable
from xasquad.units import Array

RELATIVE_STEP = 1e-7  # eight significant digits in Molcas, and nine in OpenMolcas
COMPLEX_STEP = 1e-3  # TRDC prints three significant digits up to OpenMolcas 22.10, and four later
# With dipole strengths below this share of the second-order total, its cross terms are a few per cent at most.
NEGLIGIBLE_DIPOLE = 1e-3
VISIBLE = 0.1  # of the strongest line: the share from which lost intensity gets a warning

SECOND_ORDER_LOST = Message(
    "quadrupole-lines-lost",
    "some lines owe most of their strength to RASSI's second-order sum, which is not used, since its cross terms "
    "are faulty; QIALL in &RASSI prints Q² and m² apart",
)


@dataclass(frozen=True, eq=False)
class PrintedStrengths:
    """`operators` are the labels of those that RASSI was asked for. `origin` is that of Q² and m², if known."""

    tables: Mapping[str, RassiTable]
    pairs: StatePairs
    operators: Collection[str]
    origin: Array | None

    def columns(self) -> Iterator[Strengths]:
        for form in ("length", "velocity"):
            if self._has_rows(form):
                yield _column("dipole", form, self._values(form), f"dipole strengths, {form} form")
                yield from self._along_axes(form)
        if self._beyond_dipole:
            yield self._truncated()
        if self._has_rows("total"):
            text = "RASSI's second-order sum: no dipole term, and origin dependent"
            yield _column(UNUSABLE, "length", self._values("total"), text)
        if self._has_rows("exact") and set(self.pairs.initial.tolist()) <= {i for i, _ in self.tables["exact"].rows}:
            yield _column("exact", "velocity", self._values("exact"), "isotropic transition moment strengths (TINT)")

    def dipoles(self) -> Tensors | None:
        """Those of TRDI or, in place of the spin-orbit states' length-form strengths, of TRDC."""
        if any(table.oriented for table in self.tables.values()):
            return None  # DIREction removes their part along k
        if self._has_rows("complex vectors"):
            parts = self._values("complex vectors", 6)
            dipole, step = parts[:, ::2] - 1j * parts[:, 1::2], COMPLEX_STEP  # printed with the final state as bra
        elif self._has_rows("vectors"):
            dipole, step = self._values("vectors", 3), RELATIVE_STEP
        else:
            return None
        # A unit of the last digit is that share of the next power of ten.
        step *= 10 ** np.ceil(np.log10(np.nanmax(np.abs(dipole)) + 1e-300))
        return Tensors(np.zeros(3), length_dipole=-dipole, resolution={"length_dipole": float(step)})

    def warnings(self) -> Iterator[Message]:
        """Of intensity that the dipole and `truncated` columns lack."""
        if not self._beyond_dipole:
            if "length" in self.tables and self._second_order_matters():
                yield SECOND_ORDER_LOST
        elif self._unprinted().max() > VISIBLE * np.nanmax(np.abs(self._truncated().f)):
            yield Message(
                "coarse-threshold",
                f"at level truncated, terms below the print threshold of {self._unprinted().max():.0e} count as zero, "
                "which is coarse for these lines; set QIPRint = 0.0 in &RASSI",
            )

    @property
    def lacks_spin_part(self) -> bool:
        """The table of m² that includes the spin is not read, since the run's own densities do not bear it out."""
        return self.pairs.eigenstates.spin_orbit and "Q2" in self._beyond_dipole

    def _values(self, name: str, width: int = 1) -> Array:
        """A table's first column (n,), or its first few (n, width). NaN where no row is printed."""
        values = self.tables.get(name, RassiTable()).values(self.pairs.tuples, width)
        values[self.pairs.spin_forbidden] = 0.0
        return values if width > 1 else values[:, 0]

    def _along_axes(self, form: str) -> tuple[Strengths, ...]:
        """The Einstein coefficients Ax, Ay and Az are in the ratio of the strength's parts."""
        f, rates = np.hsplit(self._values(form, 4), [1])
        total = rates.sum(axis=1, keepdims=True)
        return along_axes(form, f * np.divide(rates, total, out=np.zeros(rates.shape), where=total > 0), _step(f))

    def _has_rows(self, name: str) -> bool:
        allowed = ~self.pairs.spin_forbidden
        return name in self.tables and not (allowed.any() and np.isnan(self._values(name)[allowed]).all())

    @cached_property
    def _beyond_dipole(self) -> tuple[str, ...]:
        """The tables that add up to Q² + m², if there are any."""
        if any(table.oriented for table in self.tables.values()):
            return ()
        # A dipole table without rows may have no title either. But TRDC, too, leaves that table out.
        if "length" not in self.tables and ("MLTPL 1" not in self.operators or "complex vectors" in self.tables):
            return ()
        if self._has_rows("Q2") and ("m2" in self.tables or self.pairs.eigenstates.spin_orbit):
            return tuple(name for name in ("Q2", "m2") if name in self.tables)
        return ("total",) if self._has_rows("total") and self._total_is_two_squares() else ()

    def _total_is_two_squares(self) -> bool:
        """Whether the cross terms in the second-order total are absent, or too small to count."""
        lacks = self.tables["total"].lacks
        if "Q2" in lacks:
            return False
        if {"muO", "muM"} <= lacks:
            return True
        # Between spin-orbit states it has the spin's part of muM by default, which is about 1 % of mu².
        if "muO" in lacks and "OMQ" not in self.operators:
            return self._second_order_matters()
        return bool(np.nansum(self._values("length")) <= NEGLIGIBLE_DIPOLE * np.nansum(self._values("total")))

    def _second_order_matters(self) -> bool:
        """Whether a visible line has more strength from the second-order total than from its dipole."""
        dipole, total = (np.nan_to_num(self._values(name)) for name in ("length", "total"))
        return bool((total > np.maximum(dipole, VISIBLE * dipole.max())).any())

    def _unprinted(self) -> Array:
        """For each row of `truncated`, the highest threshold under which one of its terms was not printed."""
        names = ("length", *self._beyond_dipole)
        # QIPRint sets the dipole's threshold too.
        thresholds = np.array([self.tables.get(name, self.tables[names[1]]).threshold for name in names])
        absent = np.isnan([self._values(name) for name in names])
        return np.asarray((thresholds[:, None] * (absent & ~absent.all(axis=0))).max(axis=0))

    def _truncated(self) -> Strengths:
        """A row is known if any of its terms is printed. The others are then below the threshold."""
        parts = {"mu2": self._values("length")} | {name: self._values(name) for name in self._beyond_dipole}
        stacked = np.array(list(parts.values()))
        f = np.where(np.isnan(stacked).all(axis=0), np.nan, np.nansum(stacked, axis=0))
        text = f"the tables of {', '.join(parts)}".replace("total", "RASSI's second-order sum")
        parts.pop("total", None)
        step = max(_step(f), float(self._unprinted().max()))
        return Strengths("truncated", "length", f, text, self.origin, parts, step)


def _step(f: Array) -> float:
    return RELATIVE_STEP * float(np.abs(np.nan_to_num(f)).max())


def _column(level: str, form: str, f: Array, description: str) -> Strengths:
    return Strengths(level, form, f, description, resolution=_step(f))
