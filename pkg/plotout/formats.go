package plotout

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"image/color"
	"image/png"
	"maps"
	"sync/atomic"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/mcrun/mcrun/internal/text/pdf"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// drawing is what all copies of a [Figure] share.
type drawing struct {
	sheet sheet
	// missing has the letters that no font had when it was last drawn. It is nil until then.
	missing atomic.Pointer[missingLetters]
}

// missingLetters are by the lines of text that have them.
type missingLetters = map[string][]rune

// Draw returns a figure of Figures or Layout as a file in the format "png", "svg" or "pdf".
// The last two have their letters as outlines, and so need no font.
func (f Figure) Draw(format string) ([]byte, error) {
	if f.drawing == nil {
		return nil, errors.New("plotout: the figure must come from Figures or Layout")
	}
	height := f.drawing.sheet.height()

	switch format {
	case "png":
		image := vgimg.NewWith(vgimg.UseWH(sheetWidth, height), vgimg.UseDPI(dotsPerInch))
		drawErr := f.drawOn(image)
		var file bytes.Buffer
		encodeErr := png.Encode(&file, image.Image())
		return file.Bytes(), errors.Join(drawErr, encodeErr)
	case "svg":
		file, err := f.vectorFile(vgsvg.New(sheetWidth, height))
		// gonum embeds a PNG image, but calls it a JPEG.
		file = bytes.ReplaceAll(file, []byte("data:image/jpg;"), []byte("data:image/png;"))
		const firstGroup = "<g "
		title := "<title>" + html.EscapeString(plaintext.Line(f.Title)) + "</title>\n"
		return bytes.Replace(file, []byte(firstGroup), []byte(title+firstGroup), 1), err
	case "pdf":
		file, err := f.vectorFile(newPDFCanvas(sheetWidth, height))
		return pdf.Undated(file), err
	}
	return nil, fmt.Errorf("plotout: there is no format %q: choose png, svg or pdf", format)
}

// drawOn draws the figure, and notes the letters that it lacks.
func (f Figure) drawOn(canvas vg.CanvasSizer) error {
	missing := missingLetters{}
	err := f.drawing.sheet.drawOn(draw.New(outliner{CanvasSizer: canvas, missing: missing}), f.Title)
	f.drawing.missing.Store(&missing)
	return err
}

// vectorFile draws on a white ground, which such a canvas does not have of itself.
func (f Figure) vectorFile(canvas vg.CanvasWriterTo) ([]byte, error) {
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	err := f.drawOn(canvas)
	if err != nil {
		return nil, err
	}

	var file bytes.Buffer
	_, err = canvas.WriteTo(&file)
	return file.Bytes(), err
}

// MissingLetters returns each line of the figure's text that shows an empty box, with the letters of it that no font
// on this machine has.
func (f Figure) MissingLetters() map[string][]rune {
	if f.drawing == nil {
		return nil
	}
	if f.drawing.missing.Load() == nil {
		_ = f.drawOn(&blindCanvas{height: f.drawing.sheet.height()}) // Draw reports any fault
	}
	return maps.Clone(*f.drawing.missing.Load())
}

// blindCanvas makes no image, and so is quick.
type blindCanvas struct {
	recorder.Canvas
	height vg.Length
}

// Size implements vg.CanvasSizer.
func (c *blindCanvas) Size() (width, height vg.Length) {
	return sheetWidth, c.height
}
