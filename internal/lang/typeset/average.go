package typeset

import (
	"cmp"
	"strings"
)

// Average is the formula of a weighted average, in parts that the kinds of a method fill in: its points, its weights
// and its controls. The zero value is (1/n) ∑ g(Xᵢ).
type Average struct {
	// Integrand is g unless it is set.
	Integrand string
	// Weighted multiplies each term by w(Xᵢ).
	Weighted bool
	// Normalized divides by the sum of the weights, in place of n.
	Normalized bool
	// Paired says that the points come in antithetic pairs, Xᵢ and Xᵢ′.
	Paired bool
	// Controls is the number of control variates.
	Controls int
	// Piloted says that only m of the n evaluations count.
	Piloted bool
	// Sum, if set, writes the mean of a term in place of the plain one.
	Sum func(term func(x string) string) string
	// Points is TeX that says where the points come from.
	Points string
	// Remark is any other TeX to follow the formula.
	Remark string
}

// nextClause separates a formula from what explains it.
const nextClause = `, \quad `

// SetAverage makes that the method's estimator.
func (a *Account) SetAverage(v Average) {
	v.Weighted = v.Weighted || a.Factors || a.Intervals
	v.Normalized = v.Normalized || a.Factors
	if v.Paired && v.Sum == nil {
		v.Points = `X_i = F^{-1}(U_i), \quad X_i' = F^{-1}(1 - U_i)`
	}

	a.Weighted = v.Weighted
	if v.Normalized {
		a.Mean(`\frac{` + v.total(v.term) + "}{" + v.total(weightAt) + "}" + v.clauses())
	} else {
		a.Estimator = v.mean(v.term) + v.clauses()
	}

	if strings.Contains(v.Points, "F^{-1}") {
		a.Define("F^{-1}", "turns uniforms into a draw")
	}
	if v.Piloted {
		a.Say("The pilot counts towards n, but stays out of the estimate.")
		if v.Sum == nil {
			a.Define("m", "counts the evaluations after the pilot")
		}
	}
}

func weightAt(x string) string { return "w(" + x + ")" }

// abbreviates reports whether the summand is called h. Written out for both points of a pair, it would fill the line.
func (v Average) abbreviates() bool {
	return v.Paired && (v.Weighted || v.Controls > 0)
}

// term is what stands after the ∑ for the point x.
func (v Average) term(x string) string {
	at := "(" + x + ")"
	hasOwnBrackets := v.Normalized && v.Weighted
	switch {
	case v.abbreviates():
		return "h" + at
	case v.Controls > 0 && !hasOwnBrackets:
		return `\big[` + v.summand(at) + `\big]`
	}
	return v.summand(at)
}

// clauses are what follows the formula, to explain it.
func (v Average) clauses() string {
	text := ""
	if v.abbreviates() {
		text += nextClause + "h = " + v.summand("")
	}
	if v.Points != "" {
		text += nextClause + v.Points
	}
	if v.Remark != "" {
		text += nextClause + v.Remark
	}
	return text
}

// summand is what is averaged at a point. at is that point in brackets, such as "(X_i)", or else empty.
func (v Average) summand(at string) string {
	integrand := cmp.Or(v.Integrand, "g") + at
	weight := ""
	if v.Weighted {
		weight = "w" + at + `\,`
	}

	switch {
	case v.Controls == 0:
		return weight + integrand
	case v.Normalized:
		return weight + `\big[` + integrand + " - " + v.correction("", at) + `\big]`
	}
	return weight + integrand + " - " + v.correction(weight, at)
}

// correction is b (c - μ) for a control variate c of known mean μ, or the sum of several such.
func (v Average) correction(weight, at string) string {
	if v.Controls > 1 {
		return `\sum_j b_j (` + weight + "c_j" + at + ` - \mu_j)`
	}
	return `b\,(` + weight + "c" + at + ` - \mu)`
}

// count is the symbol for the number of points in the estimate.
func (v Average) count() string {
	if v.Piloted {
		return "m"
	}
	return "n"
}

// mean is that of a term under the method's design.
func (v Average) mean(term func(x string) string) string {
	if v.Sum != nil {
		return v.Sum(term)
	}
	return `\frac{1}{` + v.count() + `} ` + v.total(term)
}

// total is the mean without its factor 1/n, which cancels in a ratio.
func (v Average) total(term func(x string) string) string {
	if v.Sum != nil {
		return v.Sum(term)
	}
	return v.Series(term, v.count(), "i")
}

// Series is the sum of a term over so many points, or over their pairs.
func (v Average) Series(term func(x string) string, count, index string) string {
	point := "X_" + index
	if v.Paired {
		return `\sum_{i = 1}^{` + count + `/2} \big[` + term(point) + " + " + term(point+"'") + `\big]`
	}
	return `\sum_{i = 1}^{` + count + "} " + term(point)
}
