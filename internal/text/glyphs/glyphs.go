// Package glyphs turns a line of text into outlines, for figures. It takes the letters from embedded fonts, and
// failing those from the system's.
//
// A glyph is a font's drawing of a letter. [Set] splits a line into runs of one font and one direction, and has each
// shaped, which is to choose its glyphs and their positions. [Line.Outline] then gives the curves to fill.
package glyphs

import (
	"slices"
	"sync"

	"github.com/go-text/typesetting/di"
	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/shaping"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/unicode/norm"
)

// missingGlyph is the empty box that every font has for the letters that it lacks.
const missingGlyph font.GID = 0

// shapingSize is the size at which text is laid out. It is large, since the shaper rounds its positions.
const shapingSize = 1000

// typesetter is shared by the figures that are drawn at once. Its lock also guards the fonts, which keep caches.
var typesetter struct {
	sync.Mutex
	segmenter shaping.Segmenter
	shaper    shaping.HarfbuzzShaper
}

// cachedFonts is how many fonts the shaper keeps prepared.
const cachedFonts = 16

// Line is text that is laid out at size 1, from the origin to the right.
type Line struct {
	Width float64
	// Missing has the letters that no font has, each once.
	Missing []rune

	glyphs []placed
}

// placed is a glyph at its position in a line.
type placed struct {
	face *font.Face
	id   font.GID
	x, y float64
}

// Set lays out one line.
func Set(text string, weight Weight) Line {
	typesetter.Lock()
	defer typesetter.Unlock()
	typesetter.shaper.SetFontCacheSize(cachedFonts)

	letters := []rune(norm.NFC.String(text))
	whole := shaping.Input{Text: letters, RunEnd: len(letters), Direction: di.DirectionLTR, Size: fixed.I(shapingSize)}
	var line Line
	if len(letters) == 0 {
		return line
	}

	runs := typesetter.segmenter.Split(whole, fontsFor(letters, weight))
	for _, run := range leftToRight(runs) {
		shaped := typesetter.shaper.Shape(run)
		stackAccents(shaped.Glyphs, run.Script)
		for _, g := range shaped.Glyphs {
			line.glyphs = append(line.glyphs, placed{
				face: run.Face,
				id:   g.GlyphID,
				x:    line.Width + atSizeOne(g.XOffset),
				y:    atSizeOne(g.YOffset),
			})
			line.Width += atSizeOne(g.Advance)
			if g.GlyphID == missingGlyph {
				line.noteMissing(letters[g.TextIndex():][:g.RunesCount()], run.Face)
			}
		}
	}
	return line
}

func atSizeOne(length fixed.Int26_6) float64 { return float64(length) / float64(fixed.I(shapingSize)) }

// noteMissing is given a letter with its accents, of which the font lacks some.
func (l *Line) noteMissing(cluster []rune, face *font.Face) {
	for _, letter := range cluster {
		if !has(face, letter) && !isInvisible(letter) && !slices.Contains(l.Missing, letter) {
			l.Missing = append(l.Missing, letter)
		}
	}
}

// leftToRight puts the runs of a line in the order in which they show. Those of a phrase in Arabic or Hebrew come
// last first.
func leftToRight(runs []shaping.Input) []shaping.Input {
	for start := 0; start < len(runs); start++ {
		end := start
		for end < len(runs) && runs[end].Direction == di.DirectionRTL {
			end++
		}
		slices.Reverse(runs[start:end])
		start = end
	}
	return runs
}

// Outline returns the contours of all the letters, with y upwards.
func (l Line) Outline() []font.Segment {
	typesetter.Lock()
	defer typesetter.Unlock()
	var all []font.Segment
	for _, g := range l.glyphs {
		outline, _ := g.face.GlyphDataOutline(g.id) // a space has none
		units := float32(g.face.Upem())
		for _, segment := range outline.Segments {
			for i, p := range segment.Args {
				segment.Args[i] = font.SegmentPoint{X: float32(g.x) + p.X/units, Y: float32(g.y) + p.Y/units}
			}
			all = append(all, segment)
		}
	}
	return all
}
