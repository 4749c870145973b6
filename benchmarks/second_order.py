"""Recomputing second order, against PySCF's oscillator_strength(order=2) on the same object."""

from common import allocated_mb, large_k_edge, report, seconds

import xasquad

for core_window in (True, False):
    td = large_k_edge(core_window=core_window)
    print(
        f"{td.mol.nao} functions, {len(td.e)} states, {'td.frozen' if core_window else 'amplitudes padded with zeros'}"
    )

    def ours(td=td):
        return xasquad.compute(xasquad.from_pyscf(td))

    def theirs(td=td):
        return td.oscillator_strength(gauge="velocity", order=2)

    # In turns, so that both meet the same load on the machine.
    our_time, their_time = map(min, zip(*[(seconds(ours, 2)[0], seconds(theirs, 1)[0]) for _ in range(5)], strict=True))
    report(f"speed-up over PySCF ({our_time:.2f} s against {their_time:.2f} s)", f"{their_time / our_time:.1f}", "6")
    our_memory, their_memory = allocated_mb(ours), allocated_mb(theirs)
    report(
        f"share of its memory ({our_memory:.0f} of {their_memory:.0f} MB)", f"{our_memory / their_memory:.2f}", "0.5"
    )
