package plotout

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"image/color"
	"image/png"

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
		err := errors.Join(s.drawOn(draw.New(outliner{image}), f.Title), png.Encode(&file, image.Image()))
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
