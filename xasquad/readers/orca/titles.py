"""Where the spectrum tables of an output are, and which of them describe one set of states."""

import re
from itertools import zip_longest
from typing import NamedTuple

from xasquad.files.source import Source

COORDINATES = b"\nCARTESIAN COORDINATES (A.U.)"
HEADER_LINES = 12

# What a spectrum is of: transitions between many-electron states, or the one-electron transitions of %xes.
ABSORPTION, EMISSION = "ABSORPTION", "EMISSION"
ORBITAL_ABSORPTION, ORBITAL_EMISSION = "X-RAY ABSORPTION", "X-RAY EMISSION"

# In 4.0 only the prefix ROCIS tells the spin-orbit table from the spin-free one.
_SPIN_ORBIT_PREFIXES = ("SPIN ORBIT CORRECTED ", "SOC CORRECTED ", "SPIN-ORBIT ", "ROCIS ")
_COMBINED = "COMBINED ELECTRIC DIPOLE + MAGNETIC DIPOLE + ELECTRIC QUADRUPOLE"
# Whole titles, in capitals and without their prefix and the words ABSORPTION, X-RAY EMISSION and SPECTRUM.
_KINDS = {
    "": "length",
    "VIA TRANSITION ELECTRIC DIPOLE MOMENTS": "length",
    "VIA TRANSITION VELOCITY DIPOLE MOMENTS": "velocity",
    "VIA TRANSITION ELECTRIC DIPOLE MOMENTS*": "complex length",
    "VIA TRANSITION VELOCITY DIPOLE MOMENTS*": "complex velocity",
    "CD": "magnetic",
    "CD VIA TRANSITION ELECTRIC DIPOLE MOMENTS": "magnetic",
    "VIA FULL SEMI-CLASSICAL FORMULATION": "exact",
    _COMBINED: "truncated length",
    f"{_COMBINED} (LENGTH)": "truncated length",
    f"{_COMBINED} (VELOCITY)": "truncated velocity",
    f"{_COMBINED} (ORIGIN ADJUSTED)": "adjusted length",
    f"{_COMBINED} (ORIGIN INDEPENDENT, LENGTH)": "independent length",
    f"{_COMBINED} (ORIGIN INDEPENDENT, LENGTH REPRESENTATION)": "independent length",
    f"{_COMBINED} (ORIGIN INDEPENDENT, VELOCITY)": "independent velocity",
    f"{_COMBINED} (ORIGIN INDEPENDENT, VELOCITY REPRESENTATION)": "independent velocity",
    f"{_COMBINED} (EXACT FORMULATION, VELOCITY)": "exact formulation",
}
_SIDES = ("RIGHT", "LEFT", "LEFT-RIGHT")
# The last of these before a table names the method, where no heading does.
_METHOD_MARKS = {
    b"CASSCF UV, CD spectra": "CASSCF",
    b"QDPT WITH CASSCF": "CASSCF",
    b"NEVPT2 diagonal energies": "NEVPT2",
    b"QDPT WITH NEVPT2": "NEVPT2",
    b" EOM-CCSD CALCULATION": "EOM-CCSD",
    b" STEOM-CCSD CALCULATION": "STEOM-CCSD",
    b" ADC2 CALCULATION": "ADC(2)",
}
# Up to 5.0, ROCIS and MRCI give their emission the title of %xes, but number states and not spin orbitals.
_ROW_OF_STATES = re.compile(r" *\d+ +\d+ -> +\d+ ", re.ASCII)


class Title(NamedTuple):
    """`header` holds the column names and units. The rows start at `body`, which is −1 if the file ends before."""

    offset: int
    text: str
    header: str
    body: int


class PrintedSpectrum(NamedTuple):
    """Tables, by kind, of the same transitions. `geometry` is the offset of their coordinates, or 0.

    `has_heading` is set if a heading of the tables named the method. `after_previous` is the offset of the last table
    of the spectrum before, or else `geometry`.
    """

    subject: str
    spin_orbit: bool
    geometry: int
    method: str | None
    side: str | None
    titles: dict[str, Title]
    unknown: list[str]
    has_heading: bool
    after_previous: int

    @property
    def is_emission(self) -> bool:
        return self.subject in (EMISSION, ORBITAL_EMISSION)

    @property
    def is_between_states(self) -> bool:
        return self.subject in (ABSORPTION, EMISSION)

    @property
    def offset(self) -> int:
        return next(iter(self.titles.values())).offset


def find_spectra(source: Source) -> list[PrintedSpectrum]:
    """All spectra in the file's order. No row is read here."""
    spectra: list[PrintedSpectrum] = []
    method: str | None = None
    side: str | None = None
    geometry = searched = previous = 0
    for offset in source.find_all(b" SPECTR"):
        if offset < searched:
            continue
        line = source.line(offset)
        text = " ".join(line.split())
        if (found := source.rfind(COORDINATES, searched, offset)) >= 0:
            geometry, method, side = found, None, None
        searched = source.line_start(offset) + len(line)
        if text.endswith("EXCITATION SPECTRA"):
            method = text.removesuffix("EXCITATION SPECTRA").removeprefix("SOC CORRECTED ").strip("- ")
        elif text.startswith("SPECTRUM FOR ") and text.split()[2] in _SIDES:
            method, side = None, text.split()[2]
        elif not (method or "").startswith("TRANSIENT") and (table := _table(source, offset, text)):
            subject, spin_orbit, kind, title = table
            key = (subject, spin_orbit, geometry, method if subject in (ABSORPTION, EMISSION) else "%xes", side)
            continues = bool(spectra) and spectra[-1][:5] == key and kind not in spectra[-1].titles
            if not continues and kind not in ("magnetic", "unknown"):
                spectra.append(PrintedSpectrum(*key, {kind: title}, [], key[3] is not None, max(geometry, previous)))
            elif continues and kind == "unknown":
                spectra[-1].unknown.append(title.text)
            elif continues and (kind != "magnetic" or (method and not spin_orbit)):
                spectra[-1].titles[kind] = title  # other modules lay out their CD tables otherwise
            previous = offset
    pairs = zip_longest(spectra, spectra[1:])
    return [_with_method(source, spectrum) for spectrum, after in pairs if not _superseded(spectrum, after)]


def _with_method(source: Source, spectrum: PrintedSpectrum) -> PrintedSpectrum:
    if spectrum.has_heading:
        return spectrum
    marks = ((source.rfind(mark, spectrum.geometry, spectrum.offset), name) for mark, name in _METHOD_MARKS.items())
    offset, method = max(marks)
    return spectrum._replace(method=method) if offset >= 0 else spectrum


def _superseded(spectrum: PrintedSpectrum, after: PrintedSpectrum | None) -> bool:
    """EOM prints right, left and left-right moments in turn. Only their product is an oscillator strength."""
    if after is None or spectrum.side is None or after.side is None or after.geometry != spectrum.geometry:
        return False
    return _SIDES.index(after.side) > _SIDES.index(spectrum.side)


def _table(source: Source, offset: int, text: str) -> tuple[str, bool, str, Title] | None:
    """Subject, spin-orbit flag, kind and title of the table whose title line is `text`, if there is one."""
    prefix = next((prefix for prefix in _SPIN_ORBIT_PREFIXES if text.startswith(prefix)), "")
    name = text.removeprefix(prefix).upper()
    subject = next(
        (subject for subject in (ORBITAL_ABSORPTION, ORBITAL_EMISSION, EMISSION) if subject in name), ABSORPTION
    )
    name = " ".join(word for word in name.split() if word not in ("X-RAY", "EMISSION", "ABSORPTION", "SPECTRUM"))
    if name not in _KINDS and not name.startswith(_COMBINED):
        return None
    title = _frame(source, offset, text)
    if title is None:
        return None
    is_true_strength = "(fosc)" in title.header and title.body >= 0
    if subject == ORBITAL_EMISSION and is_true_strength and _ROW_OF_STATES.match(source.line(title.body)):
        subject = EMISSION
    if title.header.lower().startswith("(origin adjusted)"):
        name, title = f"{name} (ORIGIN ADJUSTED)", title._replace(text=f"{text} (origin adjusted)")
    if name == "" and "fosc" not in title.header:
        return None
    kind = _KINDS.get(name, "unknown")
    has_cross_terms = any(terms in title.header for terms in ("+DM+DO", "+PM+PO"))
    if title.body >= 0 and kind.startswith("independent") and not has_cross_terms:
        kind = "unknown"
    if title.body >= 0 and kind == "exact formulation" and len(source.line(title.body).split()) != 10 + bool(prefix):
        kind = "unknown"
    return subject, bool(prefix), kind, title


def _frame(source: Source, offset: int, text: str) -> Title | None:
    """The header under a title. None for a mere section heading and for a table without rows.

    ----------------------------------------------------------
         ABSORPTION SPECTRUM VIA TRANSITION ELECTRIC DIPOLE MOMENTS
    ----------------------------------------------------------
    State   Energy  Wavelength   fosc   T2   TX   TY   TZ
            (cm-1)    (nm)            (au**2) (au) (au) (au)
    ----------------------------------------------------------
    """
    header: list[str] = []
    named = closed = False
    lines = ((start, line.strip()) for start, line in source.lines(offset) if line.strip())
    next(lines)
    for count, (start, line) in enumerate(lines):
        if closed:
            return Title(offset, text, " ".join(header), start) if line[0].isdigit() else None
        if count == HEADER_LINES or "SPECTRUM" in line:
            return None
        if line.startswith("---"):
            closed = named
        else:
            header.append(line)
            named = named or "Energy" in line
    return Title(offset, text, " ".join(header), -1)
