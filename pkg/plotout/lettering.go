package plotout

import (
	"image/color"
	"iter"
	"slices"
	"strings"
	"sync"

	ot "github.com/go-text/typesetting/font/opentype"
	"github.com/rivo/uniseg"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/mcrun/mcrun/internal/text/glyphs"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// gonum takes all the letters of a text from one font, and places no accents. So this file has package glyphs measure
// and draw them.

var (
	regular = font.Font{Typeface: "regular"}
	medium  = font.Font{Typeface: "medium"}
)

func setLine(line string, face font.Font) glyphs.Line {
	if face.Typeface == medium.Typeface {
		return glyphs.Set(line, glyphs.Medium)
	}
	return glyphs.Set(line, glyphs.Regular)
}

// textHandler leaves only the heights of lines to gonum. They are the Go font's, whatever fonts the letters come
// from.
type textHandler struct{ text.Plain }

var typesetter = sync.OnceValue(func() text.Handler {
	parsed, err := opentype.Parse(goregular.TTF)
	if err != nil {
		panic(err) // the font is compiled in
	}
	faces := font.Collection{{Font: regular, Face: parsed}, {Font: medium, Face: parsed}}
	return textHandler{text.Plain{Fonts: font.NewCache(faces)}}
})

// Box implements text.Handler.
func (h textHandler) Box(line string, face font.Font) (width, height, depth vg.Length) {
	extents := h.Extents(face)
	return vg.Length(setLine(line, face).Width) * face.Size, extents.Ascent, extents.Descent
}

// Draw implements text.Handler.
func (h textHandler) Draw(c vg.Canvas, words string, style text.Style, at vg.Point) {
	c.Push()
	defer c.Pop()
	c.SetColor(style.Color)
	c.Translate(at)
	c.Rotate(style.Rotation)
	face := h.Fonts.Lookup(style.Font, style.Font.Size)
	lines := h.Lines(words)
	bottom := style.Height(words)*vg.Length(style.YAlign) - face.Extents().Ascent
	for i, line := range lines {
		start := vg.Point{
			X: vg.Length(style.XAlign) * style.Width(line),
			Y: bottom + vg.Length(len(lines)-i)*style.Font.Size,
		}
		c.FillString(face, start, line)
	}
}

// outliner is a canvas that fills the shapes of letters, so that a figure looks the same in every format and needs no
// font to be shown.
type outliner struct {
	vg.CanvasSizer
	// missing gathers the letters that it has no shapes for.
	missing missingLetters
}

// FillString implements vg.Canvas.
func (o outliner) FillString(face font.Face, at vg.Point, line string) {
	set := setLine(line, face.Font)
	if set.Missing != nil {
		o.missing[line] = set.Missing
	}

	var path vg.Path
	for _, segment := range set.Outline() {
		var points [3]vg.Point
		for i, p := range segment.Args {
			points[i] = at.Add(vg.Point{X: vg.Length(p.X), Y: vg.Length(p.Y)}.Scale(face.Font.Size))
		}
		switch segment.Op {
		case ot.SegmentOpMoveTo:
			path.Move(points[0])
		case ot.SegmentOpLineTo:
			path.Line(points[0])
		// PDF has only cubics. The same curve has its controls two thirds of the way to this one.
		case ot.SegmentOpQuadTo:
			towards := func(end vg.Point) vg.Point { return end.Add(points[0].Sub(end).Scale(2.0 / 3)) }
			path.CubeTo(towards(path[len(path)-1].Pos), towards(points[1]), points[1])
		case ot.SegmentOpCubeTo:
			path.CubeTo(points[0], points[1], points[2])
		}
	}
	if path != nil {
		o.Fill(path)
	}
}

func lettering(face font.Font, size vg.Length, c color.Color) text.Style {
	return text.Style{Color: c, Font: font.From(face, size), Handler: typesetter()}
}

// restyle changes the font and colour of one of gonum's text styles, and keeps its alignment.
func restyle(style *text.Style, face font.Font, size vg.Length, c color.Color) {
	style.Color = c
	style.Font = font.From(face, size)
	style.Handler = typesetter()
}

// fitted makes the letters smaller if the words would be wider than their room.
func fitted(style text.Style, words string, room vg.Length) text.Style {
	width := style.Width(words)
	if width > room && room > 0 {
		style.Font.Size *= room / width
	}
	return style
}

// headingOf sets a figure's title. A long one takes two lines of smaller letters, and is broken between words.
func headingOf(title string) (lines string, size vg.Length) {
	const (
		largeColumns = 85
		smallColumns = 105
	)
	title = plaintext.Line(title)
	if uniseg.StringWidth(title) <= largeColumns {
		return title, titleSize
	}

	first, rest := firstLine(title, smallColumns)
	if rest == "" { // it is only a little too wide, and shrinks to fit
		return first, titleSize
	}
	second, rest := firstLine(rest, smallColumns)
	if rest != "" {
		second += " …"
	}
	return first + "\n" + second, panelTitleSize
}

// firstLine takes as many whole words as fit into so many columns. Only a word that is longer than that is shortened.
func firstLine(sentence string, columns int) (line, rest string) {
	words := strings.Split(sentence, " ")
	count := 1
	for count < len(words) && uniseg.StringWidth(strings.Join(words[:count+1], " ")) <= columns {
		count++
	}
	return shorten(strings.Join(words[:count], " "), columns), strings.Join(words[count:], " ")
}

// shorten fits a user's name on one line of at most limit columns, of which a Chinese letter takes two and an accent
// none. It cuts the middle, since names often differ at the end. It asks no font, for the report's text has its results
// too.
func shorten(name string, limit int) string {
	name = plaintext.Line(name)
	if uniseg.StringWidth(name) <= limit {
		return name
	}
	var letters []string
	for clusters := uniseg.NewGraphemes(name); clusters.Next(); {
		letters = append(letters, clusters.Str())
	}
	head := letters[:fitting(slices.All(letters), limit/2)]
	tail := letters[len(letters)-fitting(slices.Backward(letters), (limit-1)/2):]
	return strings.Join(head, "") + "…" + strings.Join(tail, "")
}

// fitting counts how many of the letters fit into that many columns.
func fitting(letters iter.Seq2[int, string], columns int) (count int) {
	for _, letter := range letters {
		columns -= uniseg.StringWidth(letter)
		if columns < 0 {
			break
		}
		count++
	}
	return count
}
