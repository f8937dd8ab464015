package results

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/text/label"
)

// encodeCurves adds a CSV file for each curve, with a line for each of its rows. They repeat results.json, for plotting elsewhere, and are never read back.
func (r *Results) encodeCurves(files map[string][]byte) {
	elements, curves := map[string]Integrand{}, []string{}
	for _, integrand := range r.Experiment.Integrands {
		if elements[integrand.Name] = integrand; integrand.Element == 1 {
			curves = append(curves, integrand.Curve)
		}
	}
	lines := map[string][][]string{}
	for _, row := range r.Rows {
		if of := elements[row.Integrand]; of.Element > 0 {
			var interval Interval
			if row.Interval != nil {
				interval = *row.Interval
			}
			var ratio Number
			if row.VarianceRatio != nil {
				ratio = row.VarianceRatio.Value
			}
			var codes []string
			for _, warning := range row.Warnings {
				codes = append(codes, string(warning.Code))
			}
			key := r.cells(row.Key)
			key[1] = strconv.Itoa(of.Element)
			lines[of.Curve] = append(lines[of.Curve], append(key,
				row.Estimate.cell(), row.StdError.cell(), interval.Low.cell(), interval.High.cell(), row.Exact.cell(), row.SD.cell(), ratio.cell(), strings.Join(codes, " ")))
		}
	}
	header := r.withSwept("method", "element", "n", "estimate", "std_error", "low", "high", "exact", "sd", "variance_ratio", "warnings")
	for i, path := range label.CurveFiles(curves) {
		var buffer bytes.Buffer
		_ = csv.NewWriter(&buffer).WriteAll(slices.Insert(lines[curves[i]], 0, header)) // writing to memory does not fail
		files[path] = buffer.Bytes()
	}
}
