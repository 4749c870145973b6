# The K pre-edge of a 3d metal: weak 1s -> 3d lines, largely quadrupole.
version: 1

# The paper's origin-independent strengths. A run that cannot give them is an error, not a lower level.
level: second-order

# The instrument's Gaussian, convolved with the Lorentzian of the absorber's core hole.
broaden: 0.5eV
lifetime: auto

# Calculated edges lie tens to hundreds of eV low. `xasquad calibrate` finds the shift for your functional and basis:
# shift: 181eV
# range: 7105:7125

plot:
  split: term   # shows how much of each peak is quadrupole
