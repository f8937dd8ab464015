"""Writes math.woff2, the part of STIX Two Math 2.12 that reports embed.

Usage: subset.py STIXTwoMath-Regular.otf   (or .ttf or .woff2; needs fontTools and brotli)
A browser takes any other character from the fonts of its system.
"""
import pathlib
import re
import sys

from fontTools import subset

here = pathlib.Path(__file__).parent
tex = "".join(path.read_text() for path in sorted((here / "../../../internal/text/tex").glob("*.go")) if not path.name.endswith("_test.go"))
characters = {ord(c) for c in re.sub(r"//.*", "", tex) if c > "~"} | set(map(ord, "√\u0338\u00a0ℎ𝜕𝜖𝜗𝜙𝜚𝜛"))
for first, last in [
    (0x20, 0x7E), (0x391, 0x3A9), (0x3B1, 0x3C9),  # upright
    (0x1D400, 0x1D467), (0x1D6FC, 0x1D714),  # bold, italic
    (0x1D49C, 0x1D4B5), (0x1D538, 0x1D550),  # script and double-struck capitals
    (0x1D7CE, 0x1D7D9),  # bold digits, and a double-struck 0 and 1
]:
    characters |= set(range(first, last + 1))

options = subset.Options(flavor="woff2", hinting=False, layout_features=["dtls", "flac"], name_IDs=[0, 1, 2, 5, 14], recalc_timestamp=False)
font = subset.load_font(sys.argv[1], options)
subsetter = subset.Subsetter(options)
subsetter.populate(unicodes=characters)
subsetter.subset(font)
subset.save_font(font, str(here / "math.woff2"), options)
