"""A formatted checkpoint's account: that of its log or, for Gaussian, the method on its second line."""

from xasquad.files.source import Source
from xasquad.readers.fchk_format.pairing import find_log
from xasquad.readers.fchk_format.sections import checkpoints
from xasquad.readers.ground_state import gaussian, qchem
from xasquad.readers.ground_state.account import Account
from xasquad.readers.options import ReadOptions


def describe(source: Source, options: ReadOptions) -> Account:
    """`SP        RB3LYP TD-FC                                                STO-3G`"""
    checkpoint = checkpoints(source)[-1]
    if checkpoint.program == "Gaussian":
        method = source.line(source.find(b"\n") + 1)[10:].partition(" ")[0]
        return gaussian.account_of(method, checkpoint.text("Route"))
    if path := find_log(source, options, "qchem"):
        with Source.open(path) as log:
            return qchem.describe(log, options)
    return Account()
