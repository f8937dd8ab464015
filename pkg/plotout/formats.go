package plotout

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"image/color"
	"image/png"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/mcrun/mcrun/internal/text/pdf"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// Draw returns a figure of Figures or Layout as a file in the format "png", "svg" or "pdf".
// The last two have their letters as outlines, and so need no font.
func (f Figure) Draw(format string) ([]byte, error) {
	if f.drawing == nil {
		return nil, errors.New("plotout: the figure must come from Figures or Layout")
	}
	var file bytes.Buffer
	switch s := f.drawing; format {
	case "png":
		image := vgimg.NewWith(vgimg.UseWH(sheetWidth, s.height()), vgimg.UseDPI(dotsPerInch))
		err := errors.Join(s.drawOn(draw.New(image), f.Title), png.Encode(&file, image.Image()))
		return file.Bytes(), err
	case "svg":
		canvas := vgsvg.New(sheetWidth, s.height())
		err := s.outline(canvas, f.Title, &file)
		return bytes.Replace(file.Bytes(), []byte("<g "), []byte("<title>"+html.EscapeString(plaintext.Line(f.Title))+"</title>\n<g "), 1), err
	case "pdf":
		err := s.outline(pdfCanvas{vgpdf.New(sheetWidth, s.height())}, f.Title, &file)
		return pdf.Undated(file.Bytes()), err
	}
	return nil, fmt.Errorf("plotout: there is no format %q: choose png, svg or pdf", format)
}

func (s *sheet) outline(canvas vg.CanvasWriterTo, title string, file *bytes.Buffer) error {
	whole := draw.New(outliner{canvas})
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	if err := s.drawOn(whole, title); err != nil {
		return err
	}
	_, err := canvas.WriteTo(file)
	return err
}

// pdfCanvas mends gonum's, which takes a colour that is multiplied by its opacity for the colour itself, and so darkens it.
type pdfCanvas struct{ *vgpdf.Canvas }

// SetColor implements vg.Canvas.
func (c pdfCanvas) SetColor(paint color.Color) {
	if paint != nil {
		paint = color.RGBA(color.NRGBAModel.Convert(paint).(color.NRGBA))
	}
	c.Canvas.SetColor(paint)
}

// outliner is a canvas that fills the shapes of letters. gonum's PDF text has only Windows-1252, and its SVG text rests on the reader's fonts.
type outliner struct{ vg.CanvasSizer }

// FillString implements vg.Canvas.
func (o outliner) FillString(face font.Face, at vg.Point, text string) {
	var buffer sfnt.Buffer
	var path vg.Path
	units := fixed.Int26_6(face.Face.UnitsPerEm())
	scale := face.Font.Size / vg.Length(units)
	for _, letter := range text {
		// A letter that the font lacks gets glyph 0, its empty box, and one that cannot be read is left out.
		glyph, _ := face.Face.GlyphIndex(&buffer, letter)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, units, nil)
		for _, segment := range segments {
			var points [3]vg.Point
			for i, p := range segment.Args {
				points[i] = vg.Point{X: at.X + vg.Length(p.X)*scale, Y: at.Y - vg.Length(p.Y)*scale}
			}
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(points[0])
			case sfnt.SegmentOpLineTo:
				path.Line(points[0])
			case sfnt.SegmentOpQuadTo: // PDF has only cubics. The same curve has its controls two thirds of the way to this one.
				towards := func(end vg.Point) vg.Point { return end.Add(points[0].Sub(end).Scale(2.0 / 3)) }
				path.CubeTo(towards(path[len(path)-1].Pos), towards(points[1]), points[1])
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(points[0], points[1], points[2])
			}
		}
		at.X += face.Width(string(letter))
	}
	if path != nil {
		o.Fill(path)
	}
}
