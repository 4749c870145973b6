"""Symbols, masses and absorption edges of the elements.

The numbers repeat xraydb's (a test compares them), because importing it takes longer than reading a run.
"""

# Index 0 is a ghost atom or a dummy.
SYMBOLS = """
    X H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr
    Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb
    Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm Md No Lr Rf
    Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og
""".split()  # noqa: SIM905

_MASSES = """
    0 1.0078 4.0026 6.94 9.0122 10.81 12.011 14.007 15.999 18.998 20.18 22.99 24.305 26.982 28.085
    30.974 32.06 35.453 39.948 39.098 40.078 44.956 47.867 50.941 51.996 54.938 55.845 58.933 58.693
    63.546 65.38 69.72 72.63 74.922 78.971 79.904 83.798 85.468 87.62 88.906 91.224 92.906 95.95 97.907
    101.07 102.91 106.42 107.87 112.41 114.82 118.71 121.76 127.6 126.91 131.29 132.91 137.33 138.91
    140.12 140.91 144.24 145 150.36 151.96 157.25 158.93 162.5 164.93 167.26 168.93 173.04 174.97 178.49
    180.95 183.84 186.21 190.23 192.22 195.08 196.97 200.59 204.38 207.2 208.98 209 210 222 223 226 227
    232.04 231.04 238.03 237.05 239.05 243 247 247 251
"""

_EDGES_EV = {
    "K": """
    0 14 25 55 112 188 284 410 543 697 870 1071 1303 1559 1839 2146 2472 2822 3206 3608 4038 4492 4966
    5465 5989 6539 7112 7709 8333 8979 9659 10367 11103 11867 12658 13474 14326 15200 16105 17038 17998
    18986 20000 21044 22117 23220 24350 25514 26711 27940 29200 30491 31814 33169 34561 35985 37441
    38925 40443 41991 43569 45184 46834 48519 50239 51996 53789 55618 57486 59390 61332 63314 65351
    67416 69525 71676 73871 76111 78395 80725 83102 85530 88005 90526 93105 95730 98404 101137 103922
    106755 109651 112601 115606 118669 121791 124982 128241 131556 134939
    """,
    "L3": """
    0 0 0 0 3 5 7 18 18 20 22 30 49 72 99 135 162 200 248 295 346 399 454 512 574 639 707 778 853 933
    1022 1116 1217 1324 1434 1550 1678 1804 1940 2080 2223 2371 2520 2677 2838 3004 3173 3351 3538 3730
    3929 4132 4341 4557 4786 5012 5247 5483 5723 5964 6208 6459 6716 6977 7243 7514 7790 8071 8358 8648
    8944 9244 9561 9881 10207 10535 10871 11215 11564 11919 12284 12658 13035 13419 13814 14214 14619
    15031 15444 15871 16300 16733 17166 17610 18057 18510 18970 19435 19907
    """,
    "M5": """
    0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 2 2 2 2 2 3 4 5 10 19 29 42 55 69 94 112 134 156 179 202
    228 254 280 307 335 368 405 444 485 528 573 619 676 727 780 836 884 929 980 1027 1083 1128 1190 1241
    1292 1351 1409 1468 1528 1589 1662 1735 1809 1883 1960 2040 2122 2206 2295 2389 2484 2580 2683 2787
    2892 3000 3105 3219 3332 3442 3552 3664 3775 3890 4009 4127 4247
    """,
}

_NUMBERS = {symbol.lower(): number for number, symbol in enumerate(SYMBOLS)}
_MASS_LIST = [float(word) for word in _MASSES.split()]
_EDGE_LISTS = {edge: [float(word) for word in text.split()] for edge, text in _EDGES_EV.items()}


def atomic_number(symbol: str) -> int | None:
    """26 for `Fe` or `FE`; None for what is no element."""
    return _NUMBERS.get(symbol.lower())


def mass(number: int) -> float:
    """Standard atomic weight. Beyond californium, an estimate that serves for a centre of mass."""
    return _MASS_LIST[number] if number < len(_MASS_LIST) else 2.55 * number


def edges_ev(number: int) -> dict[str, float]:
    """The element's K, L3 and M5 edges, where it has them."""
    return {
        edge: energies[number]
        for edge, energies in _EDGE_LISTS.items()
        if number < len(energies) and energies[number] > 0
    }
