"""What a column holds, judged by its name."""

import re
from enum import Enum, auto


class Role(Enum):
    ENERGY = auto()
    ANGLE = auto()
    OTHER_AXIS = auto()  # k, R or a wavelength
    NORMALISED = auto()
    FLATTENED = auto()
    MU = auto()
    INCIDENT = auto()
    TRANSMITTED = auto()
    SECOND_CHAMBER = auto()  # I1: the transmitted beam at most beamlines, but not at all
    YIELD = auto()  # fluorescence or electrons
    SIGNAL = auto()
    AUXILIARY = auto()
    UNKNOWN = auto()


_MODE = r"(t|trans|transmission|f|fl|fluo|fluor|fluorescence)?"
# Matched against a name in lower case, without its unit and with only its letters and digits. The first match counts.
_PATTERNS = {
    Role.ENERGY: r"e|en|pe|hv|hnu|hν|k?ev|e(k?ev)|ephoton|mono|\w*(energy|energie|nrg)\w*",
    Role.ANGLE: r"angle\w*|theta",
    Role.OTHER_AXIS: r"k|r|q|wavelength\w*|lambda|wavenumber\w*|pixels?",
    Role.NORMALISED: rf"(x?mu|μ)?(norm|normali[sz]ed)(x?mu|μ|abs|absorption|absorbance|intensity|xanes)?{_MODE}|nor",
    Role.FLATTENED: r"flat|flattened",
    Role.MU: rf"(x?mu|μ)[edx]?{_MODE}|abs|absorption|absorbance|absorptioncoefficient|od|xas|xanes|lni[0o]i[t1]",
    Role.INCIDENT: r"i[0o]|izero|mon|monitor",
    Role.TRANSMITTED: r"it|itrans|itransmission|trans|transmission|transmitted",
    Role.SECOND_CHAMBER: r"i1",
    Role.YIELD: r"if+(ch)?\d*|i?fluo\w*|i?[tp][ef]y|fy|herfd|lytle|pips|sdd\d*|roi\d*|dtc\d*|\w*k[ab]mca\d*",
    Role.SIGNAL: r"intensity|signal|counts|y",
    Role.AUXILIARY: r"\w*(time|ref|refer|reference)|sec|seconds|i2|ir|index|point|n|no|chi\w*"
    r"|\w*(err|error|sigma|std|stddev|stdev|uncertainty)",
}
_ROLES = {role: re.compile(pattern) for role, pattern in _PATTERNS.items()}
_UNIT_SUFFIX = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\]|[/_\s]\s*(k?ev|a\.u\.|counts|cps))\s*$", re.IGNORECASE)
_ENERGY_UNIT = re.compile(r"(?<![a-z])(k?ev)(?![a-z])", re.IGNORECASE)


def without_unit(name: str) -> str:
    """`Energy` from `Energy (keV)`, `PE` from `PE/eV`."""
    if name.casefold().startswith(("ln(", "log(")):
        return name
    return _UNIT_SUFFIX.sub("", name[:200]) or name


def role_of(name: str) -> Role:
    if re.search(r"[(\[]ref", name, re.IGNORECASE):  # xmu(ref)
        return Role.AUXILIARY
    word = re.sub(r"[\W_]", "", without_unit(name)[:200].casefold())
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(word)), Role.UNKNOWN)


def energy_unit(name: str) -> str | None:
    match = _ENERGY_UNIT.search(name)
    return None if match is None else "keV" if len(match[1]) == 3 else "eV"
