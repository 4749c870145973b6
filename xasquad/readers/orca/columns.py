"""Strengths and tensors from the tables of one spectrum, each under its true level."""

from dataclasses import replace

import numpy as np

from xasquad.moments.store import FORMS, UNUSABLE, Strengths
from xasquad.moments.tensors import Tensors
from xasquad.readers.orca.job import ORIGIN_STEP
from xasquad.readers.orca.tables import OrcaTable, term_count
from xasquad.units import DEBYE_PER_AU, Array, C

VECTOR_STEP = 1e-5
DIPOLE_STEP = 1e-9
NORMALISED_STEP = 1e-12
TOTAL_STEP = 1e-14
_COMBINED_LEVELS = {
    "truncated length": "truncated",
    "truncated velocity": "truncated",
    "adjusted length": "origin-adjusted",
    "independent length": "second-order-length",
    "independent velocity": "second-order",
}


def strengths(tables: dict[str, OrcaTable], origin: Array | None) -> list[Strengths]:
    dipoles = {kind: _dipole(table, kind) for kind, table in tables.items() if kind in FORMS}
    columns = list(dipoles.values())
    for kind, table in tables.items():
        if kind in _COMBINED_LEVELS:
            form = kind.split()[1]
            about = None if kind.startswith("adjusted") else origin
            columns.append(_combined(table, _COMBINED_LEVELS[kind], form, about, dipoles.get(form)))
        elif kind == "exact":
            columns.append(Strengths("exact", "velocity", table.values[:, 0], _name(table), resolution=TOTAL_STEP))
        elif kind == "exact formulation":
            columns.append(_exact_formulation(table, dipoles.get("velocity")))
    return columns


def _name(table: OrcaTable) -> str:
    return table.title.text.replace("ELECTRIC DIPOLE + MAGNETIC DIPOLE + ELECTRIC QUADRUPOLE", "D2+M2+Q2")


def _inverse(values: Array) -> Array:
    return np.asarray(np.divide(1.0, values, out=np.zeros(len(values)), where=np.abs(values) > 1e-12))


def _dipole_vector(table: OrcaTable, form: str) -> tuple[Array, Array]:
    """The moment mu, and the size of its last digit in each row. ORCA's velocity moment is −<0|∇|n>."""
    is_complex = table.values.shape[1] == 8
    vector = table.values[:, 2::2] + 1j * table.values[:, 3::2] if is_complex else table.values[:, -3:]
    unit = np.full(len(vector), 1 / DEBYE_PER_AU if "(D)" in table.title.header else 1.0)
    if form == "velocity":
        unit = -_inverse(table.energy)
    return vector * unit[:, None], VECTOR_STEP * np.abs(unit)


def _from_vector(table: OrcaTable, form: str) -> tuple[Array, Array]:
    """The strength that the printed components give, and a bound on its rounding error."""
    vector, step = _dipole_vector(table, form)
    length = np.linalg.norm(vector, axis=1)
    factor = 2 / 3 * table.energy
    return factor * length**2, np.abs(factor) * 3 * step * (length + step)


def _vector_fits(table: OrcaTable, form: str, f: Array, step: Array | float = DIPOLE_STEP) -> bool:
    """It does not in EOM tables, which print the right moment beside the left-right strength."""
    expected, error = _from_vector(table, form)
    relative = 1e-4 + 3e-7 * np.abs(_inverse(table.energy))  # the energy is rounded too
    if table.is_in_ev_only:  # and the scale is as coarse as the strongest line's components
        relative += error[np.argmax(expected)] / max(expected.max(), 1e-30)
    return bool((np.abs(expected - f) <= error + relative * np.abs(f) + step).all())


def _dipole(table: OrcaTable, form: str) -> Strengths:
    printed = table.values[:, 0]
    if not table.is_in_ev_only or ("(fosc)" in table.title.header and _vector_fits(table, form, printed)):
        return Strengths("dipole", form, printed, _name(table), resolution=DIPOLE_STEP)
    # INT has twelve digits but no scale. The components have a scale but few digits.
    expected, error = _from_vector(table, form)
    best = int(np.argmax(expected))
    if printed[best] > 0 and expected[best] > 10 * error[best]:
        scale = float(expected[best] / printed[best])
        if _vector_fits(table, form, printed * scale):
            description = f"{_name(table)}, INT scaled to the printed moments"
            return Strengths("dipole", form, printed * scale, description, resolution=NORMALISED_STEP * scale)
    description = f"{_name(table)}, from the printed moments"
    return Strengths("dipole", form, expected, description, resolution=float(error.max()))


def _combined(table: OrcaTable, level: str, form: str, origin: Array | None, dipole: Strengths | None) -> Strengths:
    """The dipole column has five decimals, too few for a pre-edge, so that term is taken from elsewhere.

    D2        m2        Q2        [DM  DO]    total              D2/TOT    m2/TOT    Q2/TOT
    0.00012   0.00000   2.00000               0.00012345678901   0.98380   0.00000   0.01620
    """
    count = term_count(table.title.header)
    total, ratios = table.values[:, count], table.values[:, count + 1 :]
    names = ("mu2", "m2", "Q2", "muM", "muO")[:count]
    resolution = TOTAL_STEP
    if table.is_in_ev_only:
        scale = _normalisation(total * ratios[:, 0], dipole)
        if scale is None:
            return Strengths(UNUSABLE, form, total, f"{_name(table)}, normalised")
        total, resolution = total * scale, NORMALISED_STEP * scale
    small = table.values[:, 1:count] * 1e-6
    hidden_terms = level.startswith("second-order") and count == 3
    weighted = table.is_in_ev_only or table.is_weighted
    if not weighted and not hidden_terms:
        mu2 = total - small.sum(axis=1)
        if np.abs(mu2 - table.values[:, 0]).max() > VECTOR_STEP:
            return Strengths(UNUSABLE, form, total, f"{_name(table)}, whose terms do not add up to its total")
    elif not level.startswith("second-order") and dipole is not None and not table.is_in_ev_only:
        # The ratios will not do: in 4.x the origin-adjusted table repeats those of the plain one.
        beyond = np.where(small.any(axis=1), np.maximum(total - dipole.f, 0), 0)
        small = small * (beyond * _inverse(small.sum(axis=1)))[:, None]
        mu2 = total - small.sum(axis=1)
    else:
        mu2 = ratios[:, 0] * total
        if dipole is not None:  # nine decimals, or five digits of the total: whichever is finer
            mu2 = np.where(VECTOR_STEP * np.abs(total) > dipole.resolution, dipole.f, mu2)
        if weighted:
            small = ratios[:, 1:] * total[:, None]
    terms = dict(zip(names, (np.maximum(mu2, 0), *small.T), strict=True))
    return Strengths(level, form, total, _name(table), origin, terms, resolution)


def _normalisation(dipole_part: Array, dipole: Strengths | None) -> float | None:
    """The factor that turns a normalised table's dipole part into the known dipole strengths, if one does."""
    if dipole is None or dipole_part[best := int(np.argmax(dipole.f))] <= 0 or dipole.f[best] <= 0:
        return None
    scale = float(dipole.f[best] / dipole_part[best])
    fits = np.abs(dipole_part * scale - dipole.f) <= 1e-3 * dipole.f + 1e-5 * dipole.f[best] + dipole.resolution
    return scale if fits.all() else None


def _exact_formulation(table: OrcaTable, dipole: Strengths | None) -> Strengths:
    """The forerunner of the semi-classical table. No real one was seen, so the values are vetted."""
    f = table.values[:, 3]
    sound = dipole is not None and (f >= 0).all() and (np.abs(f - dipole.f) <= 0.5 * dipole.f + 2e-4).all()
    return Strengths("exact" if sound else UNUSABLE, "velocity", f, _name(table), resolution=TOTAL_STEP)


def tensors(
    tables: dict[str, OrcaTable], columns: list[Strengths], origin: Array | None, moduli: bool
) -> Tensors | None:
    """The printed vectors that reproduce their strengths. The `moduli` of spin-orbit tables do not serve."""
    moments: dict[str, Array] = {}
    steps: dict[str, float] = {}
    for column in columns:
        table = tables.get(f"complex {column.form}" if moduli else column.form)
        if column.level == "dipole" and table is not None and _vector_fits(table, column.form, column.f):
            name = f"{column.form}_dipole"
            moments[name], step = _dipole_vector(table, column.form)
            steps[name] = float(step[table.forbidden == 0].max(initial=0))
    if "magnetic" in tables and "velocity_dipole" in moments and origin is not None:
        # ORCA prints <r × ∇>/2, about an origin of which it prints four decimals.
        moments["magnetic_dipole"] = -tables["magnetic"].values[:, -3:] / C
        steps["magnetic_dipole"] = (VECTOR_STEP + ORIGIN_STEP / 2 * np.abs(tables["velocity"].values[:, -3:]).max()) / C
    return Tensors(np.zeros(3) if origin is None else origin, resolution=steps, **moments) if moments else None


def has_weights(tables: dict[str, OrcaTable], weights: Array) -> bool:
    """Whether each row's strength is its weight times what the unweighted moments or dipole term beside it give."""
    for kind, table in tables.items():
        if kind == "length":
            return _vector_fits(table, kind, table.values[:, 0] / weights, DIPOLE_STEP / weights)
        if kind in _COMBINED_LEVELS:
            count = term_count(table.title.header)
            total, share = table.values[:, count] / weights, table.values[:, count + 1]
            return bool((np.abs(total * share - table.values[:, 0]) <= VECTOR_STEP + 1e-4 * np.abs(total)).all())
    return False


def divided(kind: str, table: OrcaTable, weights: Array) -> OrcaTable:
    """The table with each row's strength divided by its weight."""
    values = table.values.copy()
    values[:, term_count(table.title.header) if kind in (*_COMBINED_LEVELS, "exact formulation") else 0] /= weights
    return table._replace(values=values, is_weighted=False)


def scaled(column: Strengths, factor: Array | float) -> Strengths:
    terms = {name: term * factor for name, term in column.terms.items()}
    return replace(column, f=column.f * factor, terms=terms)


def corrected_velocity(column: Strengths, energy: Array) -> Strengths:
    """ROCIS 4.0 puts its spin-orbit velocity moments into the length formula, which is E² too much."""
    return replace(scaled(column, _inverse(energy) ** 2), description=f"{column.description}, divided by E²")
