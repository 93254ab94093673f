"""Cycles of the five papers. shooting.py produces every number here."""

from typing import NamedTuple


class Family(NamedTuple):
    """A paper's model with these values changed, and one parameter in a range."""

    paper: str
    values: dict
    name: str
    ends: tuple
    folds: tuple = ()
    loops: tuple = ()


# Hu et al. (2011), Example 5.4: A at the fold of cycles and at the loop, by v.
HU2011_FOLDS = {0.09: 0.0958069765852, 0.12: 0.080345839126, 0.13: 0.0766044800664}
HU2011_LOOPS = {
    0.09: 0.0958069951501,
    0.12: 0.0803783662703,
    0.2: 0.0606606850404,
    0.34: 0.0475864381549,
    0.345: 0.0473580314534,
}
HU2011_FOLD_PERIOD, HU2011_SADDLE = 34.762045, 0.795444805188  # at v = 0.09; the second is its I
# Wang and Ruan (2004), Figure 2: r at the loop, by A.
WANG_LOOPS = {0.14: 0.00170138584207, 1: 0.22954956031, 8: 5.08592180289}
# Cui et al. (2017) at b = 0.15: mu1 at the fold, which lies within a canard explosion.
CANARD_FOLD = 36.2477410607

FAMILIES = [
    Family("cui2017", {}, "mu1", (20, 70)),
    Family("cui2017", {"b": 0.07}, "mu1", (20, 70), loops=(54.7987402334,)),
    Family("cui2017", {"b": 0.25}, "mu1", (20, 70), folds=(30.8337340227,)),
    Family("cui2017", {"b": 0.15}, "mu1", (20, 38), folds=(CANARD_FOLD,)),
    Family("cui2017", {"mu1": 41}, "b", (0.07, 0.7), loops=(0.115088597465,)),
    Family("gao2017", {}, "r", (0.2, 0.6), loops=(0.431758331146,)),
    Family(
        "gao2017",
        {"nu": 0.03},
        "r",
        (0.2, 0.6),
        (0.292247762217,),
        (0.403642541994, 0.406884703198),
    ),
    Family("hu2011", {}, "A", (0.05, 0.2), (HU2011_FOLDS[0.09],), (HU2011_LOOPS[0.09],)),
    Family("hu2011", {"v": 0.12}, "A", (0.05, 0.2), (HU2011_FOLDS[0.12],), (HU2011_LOOPS[0.12],)),
    Family("hu2011", {"v": 0.345}, "A", (0.03, 0.2), loops=(HU2011_LOOPS[0.345],)),
    Family("hu2012", {}, "I0", (0.02, 0.13), folds=(0.100646637197, 0.101275771232)),
    Family("hu2012", {"I0": 0.09}, "beta", (0.03, 0.2), loops=(0.1614830669,)),
    Family("wang_ruan2004", {}, "r", (0.5, 7), loops=(WANG_LOOPS[8],)),
    Family(
        "wang_ruan2004",
        {"A": 4, "d": 0.3, "lambda": 0.3, "gamma": 0.8},
        "r",
        (0.1, 1),
        loops=(0.800321312408,),
    ),
]

# The only cycle at one value of a parameter: its name, range and value, the period, the multiplier.
CYCLES = {
    "cui2017": ("mu1", (20, 70), 36, 12.7510626402, 0.781830159637),
    "gao2017": ("r", (0.2, 0.6), 0.42, 57.4413274005, 0.611677152563),
    "hu2011": ("A", (0.05, 0.2), 0.096, 17.5638261, 0.626605045),
    "wang_ruan2004": ("r", (0.5, 7), 5.1, 5.78456957093, 93.6056386),
}
# The period and the multiplier of both cycles of cui2017 at b = 0.25 and mu1 = 30.88,
CUI_INNER, CUI_OUTER = (8.0986739935, 1.17821766626), (18.7290293079, 3.776734131e-6)
# and of the shortest one of hu2012 at I0 = 0.101225.
ACROSS_THE_BORDER = (700.58831, 0.20197983)

# The a of the first period doubling in Rössler's system with b = 2 and c = 4.
ROSSLER_DOUBLING = 0.33485662257
