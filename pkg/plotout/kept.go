package plotout

import (
	"fmt"

	"github.com/mcrun/mcrun/pkg/results"
)

// keptChart sets the draws that were accepted or resampled against the target. Only rejection has an envelope.
func keptChart(row *results.Row, method int) *chart {
	f := row.Figures.Method
	if len(f.Kept.Bars) == 0 {
		return nil
	}
	fill := faded(methodColour(method), halfOpacity)
	kept := barsPanel(f.Kept, shorten(f.Variable, nameLength), fill, f.Envelope)
	target := "line"
	if isDiscrete(f.Kept) {
		target = "dots"
	}

	if f.Envelope == nil {
		c := newChart("resample", "The resample and the target", sheet{columns: 1, panelHeight: 235})
		c.sheet.add(kept)
		c.Caption = fmt.Sprintf("A histogram of %s in one trial's resample, under the normalized target (black %s).",
			f.Variable, target)
		return c
	}

	kept.title = "accepted draws"
	kept.curve(referenceCurve, f.Envelope)
	tries := barsPanel(f.Tries, "proposals for one accepted draw", fill, nil)
	tries.title = "tries"

	c := newChart("rejection", "The envelope, and the tries that it costs", sheet{columns: 2, panelHeight: 235})
	c.sheet.add(kept, tries)
	c.Caption = fmt.Sprintf("Left: the accepted draws of %s, the normalized target (black %s), "+
		"and the envelope, bound × proposal (dashed). What lies between the two is rejected. "+
		"Right: how many proposals each accepted draw took, with the geometric law that the bound implies in black.",
		f.Variable, target)
	return c
}
