package plotout

import (
	"image"
	"image/color"
	"sync"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// pdfCanvas mends gonum's, which darkens faint colours, turns pictures upside down, and stores them in a random order.
type pdfCanvas struct {
	*vgpdf.Canvas
	// widths has those of its pictures so far, in pixels.
	widths map[int]bool
}

// sortPictures has fpdf store a file's pictures in the order of their widths.
var sortPictures = sync.OnceFunc(func() { fpdf.SetDefaultCatalogSort(true) })

func newPDFCanvas(width, height vg.Length) pdfCanvas {
	sortPictures()
	return pdfCanvas{Canvas: vgpdf.New(width, height), widths: map[int]bool{}}
}

// SetColor implements vg.Canvas. gonum takes a colour that is multiplied by its opacity for the colour itself.
func (c pdfCanvas) SetColor(paint color.Color) {
	if paint != nil {
		paint = color.RGBA(color.NRGBAModel.Convert(paint).(color.NRGBA))
	}
	c.Canvas.SetColor(paint)
}

// DrawImage implements vg.Canvas. Transparent columns give each picture a width of its own, so that their order is
// fixed, and one figure always gives the same bytes.
func (c pdfCanvas) DrawImage(place vg.Rectangle, picture image.Image) {
	size := picture.Bounds().Size()
	width := size.X
	for c.widths[width] {
		width++
	}
	c.widths[width] = true
	place.Max.X = place.Min.X + place.Size().X*vg.Length(width)/vg.Length(size.X)

	flipped := image.NewNRGBA(image.Rect(0, 0, width, size.Y))
	for y := range size.Y {
		for x := range size.X {
			flipped.Set(x, size.Y-1-y, picture.At(x, y))
		}
	}
	c.Canvas.DrawImage(place, flipped)
}
