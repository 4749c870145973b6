"""From an open file to a store, through the reader that its content calls for."""

import importlib
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from xasquad.errors import InputError, MissingDataError, UsageError, XasquadError
from xasquad.files.source import Source
from xasquad.messages import Message, has_code
from xasquad.moments.absorber import of_absorber
from xasquad.moments.store import MomentStore
from xasquad.readers.negative_roots import by_direction, emitting_rows
from xasquad.readers.options import ReadOptions
from xasquad.readers.registry import recognise


@contextmanager
def failures_as_input_errors(name: str) -> Iterator[None]:
    """Turn what a damaged file raises deep inside a reader into one message that names the file."""
    try:
        yield
    except (InputError, UsageError):
        raise
    except XasquadError as error:
        raise InputError(name, str(error)) from error
    except MemoryError as error:
        raise InputError(name, "there is not enough memory to work on it; ask for more, or lower --jobs") from error
    except (
        ValueError,
        LookupError,
        ArithmeticError,
        EOFError,
        OSError,
        StopIteration,
        struct.error,
    ) as error:
        cause = str(error) or "it ends too early"
        raise InputError(name, f"cannot be understood ({cause}); is it cut off, edited or damaged?") from error


def read_source(source: Source, options: ReadOptions) -> MomentStore:
    for companion in options.companions:
        if not Path(companion).is_file():
            raise InputError(companion, "no such file; check the name given to --with")
    module = recognise(source)
    if module is None and source.is_binary:
        from xasquad.files.delimited.workbooks import refuse_workbook

        refuse_workbook(source)
        raise source.error(
            "this binary file is no run by itself; give the program's main output, and its companions are found by name"
        )
    reader = importlib.import_module(f"xasquad.readers.{module or 'cclib_programs'}")
    with failures_as_input_errors(source.name):
        if options.solve:
            from xasquad.readers.ground_state import solve_source

            store = solve_source(reader, source, options)
        elif options.emission and not _has_negative_roots(reader, source, options):
            store = _emission(reader, source, options)
        else:
            store = by_direction(reader.read(source, options), options.emission)
    store = replace(store, warnings=(*store.warnings, *_unused(store, options, module)))
    return store if options.absorber is None else of_absorber(store, options.absorber)


def _unused(store: MomentStore, options: ReadOptions, module: str | None) -> Iterator[str]:
    """Warnings, not errors, so that one set of options can serve a batch of several programs."""
    if module != "hdf5" or store.provenance.program != "PySCF":
        for option, given in ("--frozen", options.frozen is not None), ("--triplets", options.triplets):
            if given:
                yield Message("unused-option", f"{option} was not used; it describes the states of a PySCF checkpoint")
    if not options.solve and (options.xc or options.tda or options.kernel or options.solve_range):
        yield Message("unused-option", "--xc, --tda, --kernel and --solve-range were not used; they belong to --solve")
    used = {Path(name) for name in store.provenance.files}
    explained = options.printed or has_code(store.warnings, "not-recomputed")
    for companion in map(Path, () if explained else options.companions):
        if companion not in used:
            yield Message("unused-file", f"{companion} was not used; this run does not need it, or it does not fit")


def _has_negative_roots(reader: ModuleType, source: Source, options: ReadOptions) -> bool:
    """Then the run's own states are its emission lines, and its orbitals are no ground state's."""
    try:
        with failures_as_input_errors(source.name):
            return bool(emitting_rows(reader.read(source, replace(options, printed=True, emission=False))).any())
    except InputError:
        return False


def _emission(reader: ModuleType, source: Source, options: ReadOptions) -> MomentStore:
    """Lines from the orbitals where there are any, else the program's own table."""
    failure = MissingDataError(
        source.name, "emission needs orbitals, and none are read here; give a molden file, fchk or checkpoint as FILE"
    )
    if hasattr(reader, "read_orbitals") and not options.printed:
        try:
            orbitals = reader.read_orbitals(source, options)
        except MissingDataError as error:
            failure = error
        else:
            from xasquad.integrals.emission import emission_store

            return emission_store(orbitals, options.absorber, source.name)
    if hasattr(reader, "read_emission"):
        try:
            store: MomentStore = reader.read_emission(source, options)
        except MissingDataError:
            if options.printed or not hasattr(reader, "read_orbitals"):
                raise
        else:
            return store
    raise failure
