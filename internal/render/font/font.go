// Package font holds the subset of STIX Two Math that a page with formulas embeds. Browsers stretch brackets and
// roots only with a font made for maths, which phones and many Linux systems lack. subset.py makes the file.
package font

import _ "embed" // for the font

// Math is the font in the format WOFF2.
//
//go:embed math.woff2
var Math []byte
