# Sulfur from thiol to sulfate. Run ground_states.py first, and put S_CAMD.prj here: it is in Larch's repository,
# under examples/xafsdata/AthenaProjectFiles. Each model keeps the groups that are bound to the sulfur.
version: 1
solve: true
absorber: S
xc: pbe0
compounds:
  - {name: thiol, run: thiol.chk, measured: S_CAMD.prj, group: Cysteine}
  - {name: thiophenol, run: thiophenol.chk, measured: S_CAMD.prj, group: Phenyl mercaptan}
  - {name: sulfide, run: sulfide.chk, measured: S_CAMD.prj, group: Methionine (ox}
  - {name: sulfoxide, run: sulfoxide.chk, measured: S_CAMD.prj, group: Methionine sulfoxide}
  - {name: sulfite, run: sulfite.chk, measured: S_CAMD.prj, group: ZnSO3}
  - {name: sulfone, run: sulfone.chk, measured: S_CAMD.prj, group: Methionine sulfone}
  - {name: sulfonate, run: sulfonate.chk, measured: S_CAMD.prj, group: PSSA}
  - {name: sulfate, run: sulfate.chk, measured: S_CAMD.prj, group: Zn SO4}
