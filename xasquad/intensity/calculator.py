"""From a moment store to the strengths that a user asked for."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from xasquad.errors import InputError, MissingDataError, UsageError, XasquadError
from xasquad.intensity import choice
from xasquad.intensity.beam import Beam, Vector, describe_beam, is_fixed_in_frame, make_beam, parse_numbers
from xasquad.intensity.cautions import cautions
from xasquad.intensity.levels import ORIGIN_DEPENDENT, Values, dipole_strengths, same_point, ways, with_dipole
from xasquad.intensity.transitions import SHARED_HOLE, Transitions
from xasquad.moments.absorber import Absorber, find_absorber, one_atom, own_atoms
from xasquad.moments.store import COMPUTED, FORMS, LEVELS, POPULATIONS, MomentStore, Strengths
from xasquad.moments.tensors import Tensors, displaced
from xasquad.units import ANGSTROM_PER_BOHR, EV_PER_HARTREE, Array

if TYPE_CHECKING:
    from xasquad.intensity.exact import Amplitudes, Progress

_SHIFT = r"([xyz])([-+][0-9]{1,6}(?:\.[0-9]+)?)"


@dataclass(frozen=True)
class Request:
    """What to calculate. `xasquad.compute` describes the fields."""

    level: str | None = None
    origin: str | Vector | None = None
    dipole: str | None = None
    k: str | Vector | None = None
    polarization: str | Vector | None = None
    average_about: str | Vector | None = None
    compare_exact: bool = False
    assign: bool = False
    population: str = "lowdin"

    def __post_init__(self) -> None:
        for value, known in (self.level, LEVELS), (self.dipole, FORMS), (self.population, POPULATIONS):
            if value is not None and value not in known:
                raise UsageError(f"{value!r} is none of {', '.join(known)}")
        if self.dipole == "length" and (self.level == "exact" or self.compare_exact):
            raise UsageError("the exact operator has no length form; leave out --dipole length")


def origin_point(store: MomentStore, origin: str | Vector | None, absorber: Absorber) -> Array | None:
    """In bohr, from `absorber`, an atom's name, coordinates in Å, or a shift from the absorber (`x-50z+2.5`)."""
    if origin is None or (isinstance(origin, str) and origin.lower() == "absorber"):
        return absorber.position
    if isinstance(origin, str) and re.fullmatch(f"(?:{_SHIFT})+", origin):
        if absorber.position is None:
            raise MissingDataError(store.name, f"the run gives no atoms, so {origin!r} has no start; give X,Y,Z")
        shift = sum(np.eye(3)["xyz".index(axis)] * float(length) for axis, length in re.findall(_SHIFT, origin))
        return np.asarray(absorber.position + shift / ANGSTROM_PER_BOHR)
    point = parse_numbers(origin) if isinstance(origin, str) else np.asarray(origin, dtype=float)
    return one_atom(store.atoms, str(origin), store.name) if point is None else point / ANGSTROM_PER_BOHR


class Calculator:
    """The levels of one run about one origin. It keeps the exact operator's set-up between beams."""

    def __init__(self, store: MomentStore, request: Request, progress: "Progress | None" = None) -> None:
        self.store, self.request, self.progress = store, request, progress
        self.absorber = find_absorber(store)
        self.origin = origin_point(store, request.origin, self.absorber)
        self.origin_named = request.origin is not None and str(request.origin).lower() != "absorber"
        own = None if self.origin_named else own_atoms(store)
        self._own_origins = None if own is None or store.atoms is None else store.atoms.positions[own]
        self.beam = make_beam(request.k, request.polarization, request.average_about, store)
        self._amplitudes: Amplitudes | None = None
        degeneracy = store.states.degeneracy
        if self.beam is not None and degeneracy is not None and degeneracy.max() > 1:
            raise MissingDataError(
                store.name,
                "only one component of each degenerate state is given; for an oriented sample, run without symmetry",
            )

    def allows(self, level: str) -> bool:
        return self.store.wavefunction is not None or self.at(level, self.beam) is not None

    def at(self, level: str, beam: Beam | None) -> Values | None:
        """The best way to a level, or None."""
        store = self.store
        if level == "exact" and store.wavefunction is not None:
            return self._exact(beam)
        if level == "second-order-length" and store.wavefunction is not None:
            from xasquad.integrals.recompute import with_all_tensors

            store = self.store = with_all_tensors(store)
        if self._own_origins is not None and store.tensors is not None:
            # Each state's moments move to its own absorber, and from here on pass for those about the main one.
            assert self.origin is not None
            moved = displaced(store.tensors, store.states.energy, self._own_origins - store.tensors.origin)
            store = replace(store, tensors=Tensors(self.origin, resolution=store.tensors.resolution, **moved))
        for values in ways(store, level, self.origin, self.absorber.position, beam):
            if self._own_origins is not None and not values.printed:
                return replace(values, on_absorber=True)
            if not self.origin_named or level == "origin-adjusted" or same_point(values.origin, self.origin):
                return values
            if level not in ORIGIN_DEPENDENT:  # the total holds at the named origin, the printed terms do not
                return replace(values, terms={name: term for name, term in values.terms.items() if name == "mu2"})
        return None

    def _exact(self, beam: Beam | None) -> Values:
        from xasquad.intensity.exact import Amplitudes

        store = self.store
        assert store.wavefunction is not None and self.absorber.position is not None
        try:
            if self._amplitudes is None:
                self._amplitudes = Amplitudes(store.wavefunction, store.states.energy, self.absorber.position)
            return Values("exact", "velocity", self._amplitudes.strengths(beam, self.progress))
        except XasquadError as error:
            raise InputError(store.name, str(error)) from None

    def require(self, level: str, beam: Beam | None) -> Values:
        store = self.store
        values = self.at(level, beam)
        if values is None:
            sample = "" if beam is None else " for an oriented sample"
            way_out = choice.way_to_more(store)
            if level == "exact" and not store.advice and self.at("second-order", beam):
                way_out = "give the run itself with its orbital files, or a store made by `extract --level exact`"
            raise choice.level_missing(store, level, way_out, sample)
        if level == "truncated" and values.printed and values.origin is not None and not self.origin_named:
            dipole = dipole_strengths(store, values.form, beam)
            far = not same_point(values.origin, self.origin)
            if far and choice.estimated_error(values, store, self.absorber, dipole) > 1:
                point = ",".join(f"{value:.4f}" for value in values.origin * ANGSTROM_PER_BOHR)
                raise MissingDataError(
                    store.name,
                    "level truncated was printed only about an origin so far from the absorber that it means "
                    f"nothing; leave out --level, or ask for it as printed with --origin={point}",
                )
        return values

    def best(self, beam: Beam | None) -> Values:
        """The level asked for, or the most trustworthy one."""
        if self.request.level:
            return self.require(self.request.level, beam)
        for level in LEVELS[:2] if self.request.dipole != "length" else LEVELS[:1]:
            if values := self.at(level, beam):
                return values
        if self.origin_named:  # an origin that the default level cannot take must not lower the level
            return self.require(Calculator(self.store, replace(self.request, origin=None)).best(beam).level, beam)
        lower = [values for level in LEVELS[2:] if (values := self.at(level, beam))]
        if not lower:
            return self.require("dipole", beam)
        dipole = next((values.f for values in lower if values.level == "dipole"), None)
        return choice.most_trustworthy(lower, self.store, self.absorber, dipole)

    def transitions(self, beam: Beam | None) -> Transitions:
        store, request = self.store, self.request
        dipoles = {form: dipole_strengths(store, form, beam) for form in FORMS}
        best = self.best(beam)
        values = self._with_dipole_term(best, dipoles)
        count = 1 if store.states.degeneracy is None else store.states.degeneracy
        extras = {}
        if request.compare_exact:
            second, exact = (
                (values if values.level == level else self.require(level, beam)).f * count for level in LEVELS[:2]
            )
            extras = {"f_second_order": second, "f_exact": exact, "truncation_error": second - exact}
        pairs = None
        if request.assign:
            from xasquad.integrals.assignment import assign

            assignment = assign(store, request.population)
            pairs = assignment.pairs
            extras |= assignment.shares
        length = dipoles["length"]
        element, edge = self.absorber.element, self.absorber.edge
        level_warning = choice.level_warning(best, store, self.absorber, request.level is not None, values.form)
        warnings = (self.absorber.warning, level_warning, *cautions(values, store.states, dipoles, beam))
        return Transitions(
            source=store.name,
            states=store.states.numbers,
            energy_ev=store.states.energy * EV_PER_HARTREE,
            f=values.f * count,
            level=values.level,
            terms={name: term * count for name, term in values.terms.items()},
            f_length=None if length is None else length * count,
            form=values.form,
            labels=store.states.labels and tuple("_".join(label.split()) for label in store.states.labels),
            holes=self._holes(),
            pairs=pairs,
            edge=f"{element}-{edge}" if element and edge else None,
            edges=None if edge else store.states.edges,
            orientation=describe_beam(request.k, request.polarization, request.average_about),
            ground_energy=store.ground_energy,
            emission=store.emission,
            extras=extras,
            warnings=(*store.warnings, *filter(None, warnings)),
            notes=tuple(self._notes(values)),
            files=store.provenance.files,
        )

    def _with_dipole_term(self, values: Values, dipoles: dict[str, Array | None]) -> Values:
        """Fill in the dipole term where a table omits it, and swap its form on request."""
        own, wanted = values.terms.get("mu2", dipoles[values.form]), self.request.dipole
        if wanted in (None, values.form):
            return values if own is None else replace(values, terms={**values.terms, "mu2": own})
        assert wanted is not None
        other = dipoles[wanted]
        if own is None or other is None:
            missing = wanted if other is None else values.form
            raise MissingDataError(self.store.name, f"the run has no {missing}-form dipoles; leave out --dipole")
        return with_dipole(values, wanted, other, own)

    def _holes(self) -> tuple[str, ...] | None:
        atoms, states = self.store.atoms, self.store.states
        if atoms is not None and states.hole_atoms is not None:
            shared = np.zeros(len(states), dtype=bool) if states.hole_spread is None else states.hole_spread > 0
            return tuple(
                atoms.name(atom) + SHARED_HOLE * is_shared if atom >= 0 else ""
                for atom, is_shared in zip(states.hole_atoms.tolist(), shared.tolist(), strict=True)
            )
        if atoms is not None and len(self.absorber.atoms) == 1:
            return (atoms.name(self.absorber.atoms[0]),) * len(states)
        return None

    def _notes(self, values: Values) -> list[str]:
        """What was chosen for the user, or means less than it seems to."""
        store, holders, request = self.store, self.absorber.atoms, self.request
        found = list(store.notes)
        directions = (request.k, request.polarization, request.average_about)
        if store.strengths and any(map(is_fixed_in_frame, directions)):
            found.append(
                "directions refer to the output's coordinates, which the program may have turned from the input's; "
                "directions by atoms (Fe1-N3) hold in any frame"
            )
        about_one_point = values.level == "second-order" and not (values.on_absorber or values.printed)
        if self.origin_named:
            if values.level in ("exact", "origin-adjusted", "dipole"):
                found.append(f"--origin changes nothing at level {values.level}")
        elif not holders and self.absorber.position is not None:
            found.append(f"the origin is {self.absorber.description}")
        elif store.atoms and holders[1:] and about_one_point:
            found.append(f"the terms are taken about {store.atoms.name(holders[0])}, one of several absorbers")
        return found


def calculate(store: MomentStore, request: Request, progress: "Progress | None" = None) -> Transitions:
    calculator = Calculator(store, request, progress)
    return calculator.transitions(calculator.beam)


def with_exact_strengths(store: MomentStore, request: Request, progress: "Progress | None" = None) -> MomentStore:
    """The store with its exact strengths kept, isotropic and for the request's beam, to outlive the orbitals."""
    calculator = Calculator(store, request, progress)
    beam = calculator.beam
    if beam is not None and not beam.is_linear:
        raise UsageError("a store keeps exact strengths for linear polarization only; give a direction")
    kept = []
    for ray in (None,) if beam is None else (None, beam):
        values = calculator.require("exact", ray)
        if not values.printed:
            k, polarization = (None, None) if ray is None else (ray.k, ray.polarizations[0])
            kept.append(Strengths("exact", "velocity", values.f, COMPUTED, k=k, polarization=polarization))
    return replace(store, strengths=(*kept, *store.strengths))
