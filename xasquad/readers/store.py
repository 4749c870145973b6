"""A saved moment store, read like a run."""

from dataclasses import replace

from xasquad.errors import MissingDataError
from xasquad.files.json_document import load_json
from xasquad.files.source import Source
from xasquad.moments.absorber import matching_atoms
from xasquad.moments.file_format import from_document
from xasquad.moments.store import COMPUTED, MomentStore
from xasquad.readers.options import ReadOptions


def read(source: Source, options: ReadOptions) -> MomentStore:
    try:
        store = from_document(load_json(source))
    except ValueError as error:
        raise source.error(f"this is no sound moment store: {error}; see docs/store-format.md") from None
    for given, flag in (
        (options.spin_free and store.spin_orbit, "--spin-free"),
        (options.job is not None, "--job"),
        (options.emission and not store.emission, "--emission"),
    ):
        if given:
            raise MissingDataError(source.name, f"a store holds one set of states; give {flag} to `extract` instead")
    if store.emission and options.absorber and store.atoms is not None:
        named = set(matching_atoms(store.atoms, options.absorber, source.name))
        if named < set(store.absorbers):
            cause = f"the store holds the lines of {len(store.absorbers)} atoms"
            raise MissingDataError(source.name, f"{cause}; give --absorber to `extract` instead")
    if options.printed:
        store = _as_printed(source, store)
    return replace(store, provenance=replace(store.provenance, files=(source.name, *store.provenance.files)))


def _as_printed(source: Source, store: MomentStore) -> MomentStore:
    """Printed tensors are told from recomputed ones by their resolution."""
    strengths = tuple(column for column in store.strengths if column.description != COMPUTED)
    if store.tensors is not None and store.tensors.resolution:
        return replace(store, strengths=strengths)
    if not strengths:
        raise MissingDataError(source.name, "the store holds no printed strengths; leave out --printed")
    return replace(store, strengths=strengths, tensors=None, assignment=None)


read_emission = read
