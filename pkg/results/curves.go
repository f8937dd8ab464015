package results

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/text/label"
)

// encodeCurves adds a CSV file for each curve, with a line for each of its rows. They repeat results.json, for plotting
// elsewhere, and are never read back.
func (r *Results) encodeCurves(files map[string][]byte) {
	integrands := map[string]Integrand{}
	var curves []string
	for _, integrand := range r.Experiment.Integrands {
		integrands[integrand.Name] = integrand
		if integrand.Element == 1 {
			curves = append(curves, integrand.Curve)
		}
	}

	lines := map[string][][]string{}
	for i := range r.Rows {
		row := &r.Rows[i]
		if of := integrands[row.Integrand]; of.Element > 0 {
			lines[of.Curve] = append(lines[of.Curve], r.curveLine(row, of.Element))
		}
	}

	header := r.withSwept(
		"method", "element", "n", "estimate", "std_error", "low", "high", "exact", "sd", "variance_ratio", "warnings")
	for i, path := range label.CurveFiles(curves) {
		var buffer bytes.Buffer
		_ = csv.NewWriter(&buffer).WriteAll(slices.Insert(lines[curves[i]], 0, header)) // memory does not fail
		files[path] = buffer.Bytes()
	}
}

// curveLine has the element's number where trials.csv has the integrand.
func (r *Results) curveLine(row *Row, element int) []string {
	interval := intervalOf(row)
	var ratio Number
	if gain := row.Gain(); gain != nil {
		ratio = gain.Value
	}

	line := r.cells(row.Key)
	line[1] = strconv.Itoa(element)
	for _, number := range []Number{row.Estimate, row.StdError, interval.Low, interval.High, row.Exact, row.SD, ratio} {
		line = append(line, number.cell())
	}
	return append(line, warningCodes(row))
}
