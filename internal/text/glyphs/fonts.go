package glyphs

import (
	"bytes"
	"slices"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusanscondensed"
	"codeberg.org/go-fonts/dejavu/dejavusanscondensedbold"
	"github.com/go-text/typesetting/font"
	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/gofont/goregular"
)

// Weight is how heavy the letters are.
type Weight int

// The weights.
const (
	Regular Weight = iota
	Medium
)

// embedded has the fonts of each weight, best first. DejaVu has the accents and symbols that the Go fonts lack,
// and its condensed form is about as wide as they are. Each is parsed when it is first needed.
var embedded = func() map[Weight][]func() *font.Face {
	dejaVu := parseOnce(dejavusanscondensed.TTF)
	return map[Weight][]func() *font.Face{
		Regular: {parseOnce(goregular.TTF), dejaVu},
		Medium:  {parseOnce(gomedium.TTF), parseOnce(dejavusanscondensedbold.TTF), dejaVu},
	}
}()

func parseOnce(file []byte) func() *font.Face {
	return sync.OnceValue(func() *font.Face {
		face, err := font.ParseTTF(bytes.NewReader(file))
		if err != nil {
			panic(err) // the fonts are compiled in
		}
		return face
	})
}

func has(face *font.Face, letter rune) bool {
	glyph, found := face.NominalGlyph(letter)
	return found && glyph != missingGlyph
}

// isInvisible reports whether a character only steers others, as a joiner does, and so needs no glyph.
func isInvisible(letter rune) bool { return unicode.In(letter, unicode.Cf, unicode.Variation_Selector) }

// embeddedWith returns the best embedded font that has a letter, or nil.
func embeddedWith(letter rune, weight Weight) *font.Face {
	for _, face := range embedded[weight] {
		if has(face(), letter) {
			return face()
		}
	}
	return nil
}

// lineFonts chooses the font for each letter of a line.
type lineFonts struct {
	main   *font.Face
	weight Weight
}

// fontsFor keeps a line in one font as far as it can: an accent must come from its letter's font, and a word in two
// fonts looks broken.
func fontsFor(line []rune, weight Weight) lineFonts {
	for _, face := range embedded[weight] {
		needsAnother := func(letter rune) bool {
			return !has(face(), letter) && !isInvisible(letter) && embeddedWith(letter, weight) != nil
		}
		if !slices.ContainsFunc(line, needsAnother) {
			return lineFonts{main: face(), weight: weight}
		}
	}
	return lineFonts{main: embedded[weight][0](), weight: weight}
}

// ResolveFace implements shaping.Fontmap. For a letter that no font has, the main one gives its empty box.
func (f lineFonts) ResolveFace(letter rune) *font.Face {
	if has(f.main, letter) || isInvisible(letter) {
		return f.main
	}
	face := embeddedWith(letter, f.weight)
	if face != nil {
		return face
	}
	if face := system.faceWith(letter); face != nil {
		return face
	}
	return f.main
}
