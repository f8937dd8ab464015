package glyphs

import (
	"github.com/go-text/typesetting/language"
	"github.com/go-text/typesetting/shaping"
	"golang.org/x/image/math/fixed"
)

var (
	// An accent that belongs above its letter is drawn wholly above this height.
	aboveSmallLetters = fixed.I(shapingSize * 45 / 100)
	// accentGap is the room between a letter and its accent.
	accentGap = fixed.I(shapingSize * 6 / 100)
)

// stackAccents centres each upper accent over its letter, and lifts it clear. Fonts say where accents go only for the
// letters that some language accents, so the hat of θ̂ would otherwise cut through the θ. Other scripts are left to
// their fonts.
//
// A glyph's bearings lead from its origin to the top left of its ink, its offsets move it, and its advance moves the
// pen on to the next. An accent has no advance.
func stackAccents(run []shaping.Glyph, script language.Script) {
	if script != language.Latin && script != language.Greek && script != language.Common {
		return
	}
	var middle, top fixed.Int26_6 // of the last letter, from the point to which it has moved the pen
	for i := range run {
		g := &run[i]
		bottom := g.YBearing + g.Height // Height is negative
		switch {
		case g.Advance != 0:
			middle = g.XOffset + g.XBearing + g.Width/2 - g.Advance
			top = g.YOffset + g.YBearing
		case i > 0 && g.Width > 0 && bottom > aboveSmallLetters:
			g.XOffset = middle - g.XBearing - g.Width/2
			g.YOffset = top + accentGap - bottom
			top = g.YOffset + g.YBearing
		}
	}
}
