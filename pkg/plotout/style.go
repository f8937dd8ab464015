package plotout

import (
	"image/color"
	"strings"
	"sync"

	"golang.org/x/image/font/gofont/gomedium"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// palette starts with Okabe and Ito's colours and goes on with Paul Tol's muted
// ones, both made to be told apart with any colour vision.
var palette = []color.NRGBA{
	{0xD5, 0x5E, 0x00, 0xFF}, {0x00, 0x72, 0xB2, 0xFF}, {0x00, 0x9E, 0x73, 0xFF}, {0xCC, 0x79, 0xA7, 0xFF},
	{0xE6, 0x9F, 0x00, 0xFF}, {0x56, 0xB4, 0xE9, 0xFF}, {0x33, 0x22, 0x88, 0xFF}, {0x88, 0x22, 0x55, 0xFF},
	{0x99, 0x99, 0x33, 0xFF}, {0x11, 0x77, 0x33, 0xFF}, {0xAA, 0x44, 0x99, 0xFF}, {0x44, 0xAA, 0x99, 0xFF},
}

var (
	ink   = color.NRGBA{0x22, 0x22, 0x22, 0xFF}
	muted = color.NRGBA{0x66, 0x66, 0x66, 0xFF}
	// drawsColour is for draws that belong to no method.
	drawsColour = color.NRGBA{0x7F, 0xA8, 0xC9, 0xFF}
	rule        = color.NRGBA{0xE4, 0xE4, 0xE4, 0xFF}

	gridLine      = draw.LineStyle{Color: rule, Width: 0.5}
	referenceLine = draw.LineStyle{Color: ink, Width: 0.8, Dashes: []vg.Length{4, 3}}
)

// methodColour is the colour of the method with that index, in every figure.
func methodColour(index int) color.NRGBA { return palette[index%len(palette)] }

func faded(c color.NRGBA, alpha uint8) color.NRGBA {
	c.A = alpha
	return c
}

var regular, medium = font.Font{Typeface: "Go"}, font.Font{Typeface: "Go Medium"}

// typesetter uses the Go fonts. gonum's own lack the superscript minus, and would print 10⁻³ as 10³.
var typesetter = sync.OnceValue(func() text.Handler {
	var faces font.Collection
	for i, data := range [][]byte{goregular.TTF, gomedium.TTF} {
		parsed, err := opentype.Parse(data)
		if err != nil {
			panic(err) // the fonts are compiled in
		}
		faces = append(faces, font.Face{Font: []font.Font{regular, medium}[i], Face: parsed})
	}
	return text.Plain{Fonts: font.NewCache(faces)}
})

func lettering(face font.Font, size vg.Length, c color.Color) text.Style {
	return text.Style{Color: c, Font: font.From(face, size), Handler: typesetter()}
}

// restyle changes the font and colour of one of gonum's text styles, and keeps its alignment.
func restyle(style *text.Style, face font.Font, size vg.Length, c color.Color) {
	style.Color, style.Font, style.Handler = c, font.From(face, size), typesetter()
}

// drawable reports whether the fonts have every character of the text.
func drawable(text string) bool {
	face := typesetter().Cache().Lookup(regular, 10).Face
	return !strings.ContainsFunc(plaintext.Line(text), func(r rune) bool {
		index, err := face.GlyphIndex(nil, r)
		return err != nil || index == 0
	})
}

// shorten fits a user's name on one line of at most limit characters. It cuts the middle, since names often differ at the end.
func shorten(name string, limit int) string {
	letters := []rune(plaintext.Line(name))
	if len(letters) <= limit {
		return string(letters)
	}
	return string(letters[:limit/2]) + "…" + string(letters[len(letters)-(limit-1)/2:])
}
