package plotout

import (
	"fmt"

	"gonum.org/v1/plot/vg/draw"

	"github.com/mcrun/mcrun/pkg/results"
)

// keptChart sets the draws that were accepted or resampled against the target.
func keptChart(row *results.Row, method int) *chart {
	f := row.Figures.Method
	if len(f.Kept.Bars) == 0 {
		return nil
	}
	variable, fill := shorten(f.Variable, nameLength), faded(methodColour(method), 0x90)
	kept := barsPanel(f.Kept, variable, fill, f.Envelope)
	c := &chart{sheet: sheet{panels: []*panel{kept}, columns: 1, panelHeight: 235}}
	target := "line"
	if f.Kept.Width == 0 {
		target = "dots"
	}
	if f.Envelope == nil {
		c.Name, c.Title = "resample", "The resample and the target"
		c.Caption = fmt.Sprintf("A histogram of %s in one trial's resample, under the normalized target (black %s). "+
			"Bars that tower over it are many copies of a few heavy draws.", f.Variable, target)
		return c
	}
	kept.title = "accepted draws"
	kept.curve(draw.LineStyle{Color: ink, Width: 1.1, Dashes: referenceLine.Dashes}, f.Envelope)
	tries := barsPanel(f.Tries, "proposals for one accepted draw", fill, nil)
	tries.title = "tries"
	c.sheet.panels, c.sheet.columns = append(c.sheet.panels, tries), 2
	c.Name, c.Title = "rejection", "The envelope, and the tries that it costs"
	c.Caption = fmt.Sprintf("Left: the accepted draws of %s, the normalized target (black %s), and the envelope, bound × proposal (dashed). "+
		"What lies between the two is rejected. Right: how many proposals each accepted draw took, with the geometric law that the bound implies in black.", f.Variable, target)
	return c
}
