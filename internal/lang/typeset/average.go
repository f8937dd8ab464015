package typeset

import (
	"cmp"
	"strings"
)

// Average is the formula of a weighted average, in parts that the kinds of a method fill in: its points, its weights and its controls.
type Average struct {
	// Integrand is g unless it is set.
	Integrand                    string
	Weighted, Normalized, Paired bool
	Controls                     int
	// Piloted says that only m of the n evaluations count.
	Piloted bool
	// Sum, if set, writes the mean of a term in place of the plain one.
	Sum func(term func(x string) string) string
	// Points says where the points come from, and Remark anything else.
	Points, Remark string
}

// SetAverage makes that the method's estimator.
func (a *Account) SetAverage(v Average) {
	v.Weighted, v.Normalized = v.Weighted || a.Factors || a.Intervals, v.Normalized || a.Factors
	summand, where := func(x string) string { return v.summand("(" + x + ")") }, ""
	if v.Paired && (v.Weighted || v.Controls > 0) { // written twice, it would fill the line
		summand, where = func(x string) string { return "h(" + x + ")" }, `, \quad h = `+v.summand("")
	} else if v.Controls > 0 && (!v.Normalized || !v.Weighted) {
		summand = func(x string) string { return `\big[` + v.summand("("+x+")") + `\big]` }
	}
	if v.Paired && v.Sum == nil {
		v.Points = `X_i = F^{-1}(U_i), \quad X_i' = F^{-1}(1 - U_i)`
	}
	for _, clause := range []string{v.Points, v.Remark} {
		if clause != "" {
			where += `, \quad ` + clause
		}
	}
	if a.Estimator, a.Weighted = v.mean(summand, true)+where, v.Weighted; v.Normalized {
		a.Mean(`\frac{` + v.mean(summand, false) + "}{" + v.mean(func(x string) string { return "w(" + x + ")" }, false) + "}" + where)
	}
	if strings.Contains(v.Points, "F^{-1}") {
		a.Define("F^{-1}", "turns uniforms into a draw")
	}
	if v.Piloted {
		if a.Say("The pilot counts towards n, but stays out of the estimate."); v.Sum == nil {
			a.Define("m", "counts the evaluations after the pilot")
		}
	}
}

// summand is what is averaged at a point, which at names with its brackets.
func (v Average) summand(at string) string {
	g, w, control := cmp.Or(v.Integrand, "g")+at, "", `b\,(%c`+at+` - \mu)`
	if v.Weighted {
		w = "w" + at + `\,`
	}
	if v.Controls > 1 {
		control = `\sum_j b_j (%c_j` + at + ` - \mu_j)`
	}
	switch {
	case v.Controls == 0:
		return w + g
	case v.Normalized:
		return w + `\big[` + g + " - " + strings.Replace(control, "%", "", 1) + `\big]`
	}
	return w + g + " - " + strings.Replace(control, "%", w, 1)
}

// mean is that of a term under the method's design. In a ratio the common factor is left out.
func (v Average) mean(term func(x string) string, scaled bool) string {
	count := "n"
	if v.Piloted {
		count = "m"
	}
	switch {
	case v.Sum != nil:
		return v.Sum(term)
	case scaled:
		return `\frac{1}{` + count + `} ` + v.Series(term, count, "i")
	}
	return v.Series(term, count, "i")
}

// Series is the sum of a term over so many points, or over their pairs.
func (v Average) Series(term func(x string) string, count, index string) string {
	if v.Paired {
		return `\sum_{i = 1}^{` + count + `/2} \big[` + term("X_"+index) + " + " + term("X_"+index+"'") + `\big]`
	}
	return `\sum_{i = 1}^{` + count + "} " + term("X_"+index)
}
