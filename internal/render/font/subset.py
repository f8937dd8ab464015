"""Writes math.woff2, the part of STIX Two Math 2.12 that reports embed.

Usage: subset.py STIXTwoMath-Regular.otf   (or .ttf or .woff2; needs fontTools and brotli)
A browser takes any other character from the fonts of its system.
"""

import pathlib
import re
import sys

from fontTools import subset

here = pathlib.Path(__file__).parent

# The font needs each character beyond ASCII that the TeX converter's code has outside its comments, and a few more.
sources = sorted((here / "../../../internal/text/tex").glob("*.go"))
tex = "".join(path.read_text() for path in sources if not path.name.endswith("_test.go"))
without_comments = re.sub(r"//.*", "", tex)
characters = {ord(c) for c in without_comments if c > "~"}
characters |= set(map(ord, "√\u0338\u00a0ℎ𝜕𝜖𝜗𝜙𝜚𝜛"))
for first, last in [
    (0x20, 0x7E),  # ASCII
    (0x391, 0x3A9),  # upright Greek capitals
    (0x3B1, 0x3C9),  # upright small Greek
    (0x1D400, 0x1D467),  # bold and italic Latin
    (0x1D6FC, 0x1D714),  # italic small Greek
    (0x1D49C, 0x1D4B5),  # script capitals
    (0x1D538, 0x1D550),  # double-struck capitals
    (0x1D7CE, 0x1D7D9),  # bold digits, and a double-struck 0 and 1
]:
    characters |= set(range(first, last + 1))

options = subset.Options(
    flavor="woff2", hinting=False, layout_features=["dtls", "flac"], name_IDs=[0, 1, 2, 5, 14], recalc_timestamp=False
)
font = subset.load_font(sys.argv[1], options)
subsetter = subset.Subsetter(options)
subsetter.populate(unicodes=characters)
subsetter.subset(font)
subset.save_font(font, str(here / "math.woff2"), options)
