"""What would give more than an output prints. Nothing is asked for that the input or the folder already has."""

from xasquad.errors import MissingDataError
from xasquad.files.source import Source
from xasquad.messages import Message
from xasquad.readers.common import no_states
from xasquad.readers.options import ReadOptions
from xasquad.readers.orca import echo, job
from xasquad.readers.orca.companions import PRINTED_ORBITALS, amplitude_files, last_orbital_files, orbital_files
from xasquad.readers.orca.titles import COORDINATES, ORBITAL_EMISSION, PrintedSpectrum

ILL_DEFINED_QUADRUPOLES = Message(
    "ill-defined-quadrupoles",
    "ORCA's manual calls quadrupole transitions between the spin-orbit states of ROCIS not well defined, and likely "
    "to be unreasonable; compare with --level dipole before you publish a level beyond it",
)
_STATE_BLOCKS = ("tddft", "cis", "rocis", "mrci", "xes")
_STATE_LISTS = (b"\nSTATE  1:", b"\nSTATE   1 ", b"\nSTATE   1:", b"\nIROOT=", b"\nROOT   1:", b" TRANSITION ENERGIES")


def for_higher_level(
    source: Source, options: ReadOptions, spectrum: PrintedSpectrum, response: job.Response | None
) -> str:
    """For a run that prints no origin-independent table."""
    if response is not None:
        files = _for_recomputation(source, options, spectrum, response)
        return (
            f"{for_table(source, spectrum)}; or for the states without coupling, {files}"
            if spectrum.spin_orbit
            else files
        )
    if spectrum.subject == ORBITAL_EMISSION and not spectrum.spin_orbit:
        return for_emission_from_orbitals(source, options)
    return for_table(source, spectrum)


def for_table(source: Source, spectrum: PrintedSpectrum) -> str:
    """How ORCA itself comes to print the origin-independent table."""
    version = job.version(source) or ""
    if spectrum.method in ("EOM-CCSD", "ADC(2)"):
        return f"ORCA gives {spectrum.method} only dipole strengths; STEOM-CCSD, ROCIS and TD-DFT go further"
    if spectrum.method == "ROCIS" and spectrum.spin_orbit:
        return "ORCA's manual advises against higher moments between the spin-orbit states of ROCIS, so keep to dipoles"
    if version < "6":
        return "rerun in ORCA 6.1 with DecomposeFosc true in the method's block"
    needed = ["DecomposeFosc"] if version >= "6.1" else ["DoHigherMoments", "DecomposeFoscVelocity"]
    if "velocity" not in spectrum.titles:
        needed.append("DoDipoleVelocity")
    given = echo.switched_on(source)
    if lacking := [f"{keyword} true" for keyword in needed if keyword.lower() not in given]:
        return f"add {' and '.join(lacking)} to the method's block"
    return (
        f"the input sets {' and '.join(needed)}, but no table (Origin Independent, Velocity) was found for these "
        "states; check that the keywords stand in this method's block"
    )


def _for_recomputation(source: Source, options: ReadOptions, spectrum: PrintedSpectrum, response: job.Response) -> str:
    has_amplitudes = amplitude_files(source, options, response.amplitude_file)
    has_orbitals = orbital_files(source, options, response.orbital_file, spectrum.geometry, spectrum.offset)
    if has_amplitudes and has_orbitals:
        flags = ["leave out --printed"] * options.printed + ["use --spin-free"] * spectrum.spin_orbit
        return " and ".join(flags) or for_table(source, spectrum)
    if has_amplitudes:
        text = missing_orbitals(source, spectrum.geometry, spectrum.offset)
    elif has_orbitals:
        text = (
            "no .cis file was found, so keep it beside the output or name it with --with; "
            "without it, --solve computes a K-edge from the run's orbitals"
        )
    else:
        text = "keep the run's .cis and .gbw files beside the output, or name them with --with"
    if not has_amplitudes and response.restricted and (job.version(source) or "") >= "6":
        text += "; orca_2json can export the amplitudes too (CIS, CISNRoots)"
    return f"{text}, and use --spin-free" if spectrum.spin_orbit else text


def missing_orbitals(source: Source, start: int, end: int) -> str:
    way_out = "keep the run's .gbw or molden file beside the output, or name it with --with"
    if source.find(PRINTED_ORBITALS, start, end) >= 0:
        return f"the output prints orbitals but no basis set, so add Print[P_Basis] 2 to %output, or {way_out}"
    return f"the orbitals are missing, so {way_out}"


def for_emission_from_orbitals(source: Source, options: ReadOptions) -> str:
    if last_orbital_files(source, options):
        flag = "--printed" if options.printed else "--job"
        return f"leave out {flag}, and the lines are computed from the run's orbitals"
    return missing_orbitals(source, max(source.rfind(COORDINATES), 0), source.size)


def nothing_printed(
    source: Source, options: ReadOptions, spectra: list[PrintedSpectrum], emission: bool
) -> MissingDataError:
    """The error for an output with none of the tables that were asked for."""
    if any(spectrum.is_emission == emission for spectrum in spectra):
        return MissingDataError(source.name, "the output has spin-orbit tables only; leave out --spin-free")
    if emission:
        cause = "no table titled EMISSION SPECTRUM was found"
        return MissingDataError(source.name, f"{cause}; {for_emission_from_orbitals(source, options)}")
    if spectra:
        return MissingDataError(source.name, "the output has emission tables only, which --emission reads")
    cause = "no table titled ABSORPTION SPECTRUM was found"
    if not job.finished(source, 0):
        way_out = "the job stopped before it printed one, or the file is cut off, so look at its end"
    elif any(source.find(mark) >= 0 for mark in _STATE_LISTS):
        way_out = "the run lists excited states, so check that its method and print level give their transition moments"
    elif asked := sorted(echo.blocks(source).intersection(_STATE_BLOCKS)):
        way_out = f"the input has a %{asked[0]} block, so check its settings and ORCA's warnings"
    else:
        return no_states(source, "add a %tddft or %rocis block with NRoots, or use its orbitals: --solve, --emission")
    return MissingDataError(source.name, f"{cause}; {way_out}")
