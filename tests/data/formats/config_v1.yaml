version: 1
broaden: 5e-1
lifetime: auto
shift: 50eV
integrate:
  window: 2465:2475
