package glyphs

import (
	"cmp"
	"io"
	"log"
	"math"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/go-text/typesetting/font"
	ot "github.com/go-text/typesetting/font/opentype"
	"github.com/go-text/typesetting/fontscan"
)

// installed is the fonts of a machine.
type installed struct {
	list func() []fontscan.Footprint
	// opened has nil for a font that cannot be read.
	opened map[fontscan.Location]*font.Face
	// used have given a letter before. They are tried first, so that the letters of a script match.
	used []*font.Face
}

// system is not scanned until a letter is missing from the embedded fonts.
var system = &installed{list: sync.OnceValue(scanSystem), opened: map[fontscan.Location]*font.Face{}}

// scanSystem lists the fonts, best first. If it fails there are none, and the letters are reported as missing.
func scanSystem() []fontscan.Footprint {
	// fontscan insists on writing an index. That goes into a folder of its own, so that nothing stays behind.
	indexDir, err := os.MkdirTemp("", "mcrun-fonts-")
	if err != nil {
		return nil
	}
	defer os.RemoveAll(indexDir)
	fonts, _ := fontscan.SystemFonts(log.New(io.Discard, "", 0), indexDir)
	// macOS has a font of that name with a placeholder for every letter.
	fonts = slices.DeleteFunc(fonts, func(f fontscan.Footprint) bool {
		return strings.Contains(f.Family, "lastresort")
	})
	slices.SortStableFunc(fonts, func(a, b fontscan.Footprint) int { return cmp.Compare(unlikeness(a), unlikeness(b)) })
	return fonts
}

// unlikeness is 0 for a font such as the embedded ones: upright, of normal weight, and without serifs.
func unlikeness(f fontscan.Footprint) float64 {
	// These are on the scale of weights, where normal is 400 and bold 700.
	const (
		slanted = 1000 // worse than any weight
		notSans = 50   // less than a step in weight
	)
	distance := math.Abs(float64(f.Aspect.Weight - font.WeightNormal))
	if f.Aspect.Style != font.StyleNormal {
		distance += slanted
	}
	if !strings.Contains(f.Family, "sans") {
		distance += notSans
	}
	return distance
}

// faceWith returns a font that has the letter's outline, or nil.
func (s *installed) faceWith(letter rune) *font.Face {
	for _, face := range s.used {
		if hasOutline(face, letter) {
			return face
		}
	}
	for _, footprint := range s.list() {
		if !footprint.Runes.Contains(letter) {
			continue
		}
		face := s.open(footprint.Location)
		if face != nil && hasOutline(face, letter) {
			s.used = append(s.used, face)
			return face
		}
	}
	return nil
}

// hasOutline is false for a font that has the letter only as a picture, as those for emoji do.
func hasOutline(face *font.Face, letter rune) bool {
	glyph, _ := face.NominalGlyph(letter)
	outline, _ := face.GlyphDataOutline(glyph)
	return glyph != missingGlyph && len(outline.Segments) > 0
}

func (s *installed) open(location fontscan.Location) *font.Face {
	if _, tried := s.opened[location]; !tried {
		s.opened[location] = readFace(location)
	}
	return s.opened[location]
}

func readFace(location fontscan.Location) *font.Face {
	file, err := os.Open(location.File)
	if err != nil {
		return nil
	}
	defer file.Close()
	collection, err := ot.NewLoaders(file)
	if err != nil || int(location.Index) >= len(collection) {
		return nil
	}
	parsed, err := font.NewFont(collection[location.Index])
	if err != nil {
		return nil
	}
	return font.NewFace(parsed)
}
