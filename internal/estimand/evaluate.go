package estimand

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file computes a Function from the means of its columns: first each term, and then the formula of those.
// The same code serves one trial and the pooled trials. They differ only in where the errors of the means come from.

// errorOfColumns gives the standard error of Σ gradient × mean, over the terms' columns from firstColumn on.
type errorOfColumns func(firstColumn int, gradient []float64) float64

// columnErrors is how well the means are known.
type columnErrors struct {
	stdErrorOf errorOfColumns
	trial.Confidence
	// leastDraws is the number of draws whose mass a quantile's tail is uncertain by in any case.
	leastDraws float64
}

// errorsOfOneTrial rest on all its draws, and so have the normal law's critical value.
func errorsOfOneTrial(stdErrorOf errorOfColumns) columnErrors {
	return columnErrors{stdErrorOf: stdErrorOf, Confidence: trial.Confidence{Critical: normalCritical}, leastDraws: 1}
}

// functionEstimate is the value of a whole Function. Its gradient is by the means of all the terms' columns.
type functionEstimate struct {
	termEstimate
	terms []termEstimate
	// slopes are the formula's derivatives by the terms.
	slopes []float64
}

func (f *Function) evaluate(sums *trial.Sums, errors columnErrors) functionEstimate {
	terms := make([]termEstimate, len(f.terms))
	values := make([]float64, len(f.terms))
	stdErrors := make([]float64, len(f.terms))
	for i, t := range f.terms {
		precision := termPrecision{
			stdErrorOf:  errors.stdErrorOf,
			firstColumn: t.firstColumn,
			Confidence:  errors.Confidence,
			leastDraws:  errors.leastDraws,
			lone:        f.isLone(),
		}
		terms[i] = t.evaluate(t.dataIn(sums), precision)
		values[i] = terms[i].value
		if !f.isLone() {
			stdErrors[i] = precision.stdError(terms[i].gradient)
		}
	}

	value, slopes := f.differentiate(values, stdErrors)
	whole := f.joinTerms(terms, value, slopes)
	switch {
	case f.isLone():
		whole.low = terms[0].low
		whole.high = terms[0].high
	case slices.ContainsFunc(terms, termEstimate.mayJump) && !math.IsNaN(whole.value):
		f.allowForJumps(&whole, errors)
	}
	return whole
}

// joinTerms applies the chain rule, for a formula with that value and those slopes.
func (f *Function) joinTerms(terms []termEstimate, value float64, slopes []float64) functionEstimate {
	whole := functionEstimate{terms: terms, slopes: slopes}
	whole.value = value
	if !special.IsFinite(value) {
		whole.value = math.NaN()
	}

	whole.gradient = make([]float64, 0, f.termColumns)
	whole.hits = math.Inf(1)
	for i, term := range terms {
		for _, byMean := range term.gradient {
			whole.gradient = append(whole.gradient, slopes[i]*byMean)
		}
		whole.leastError = special.Hypot(whole.leastError, slopes[i]*term.leastError)
		whole.stepped = whole.stepped || term.stepped

		// A formula is as weak as its weakest term.
		if term.hits < whole.hits {
			whole.hits = term.hits
			whole.hitsDid = term.hitsDid
		}
	}
	return whole
}

// allowForJumps gives the interval of a formula in which some terms may jump, which no slope describes.
// The other terms move it smoothly. The answer may lie at the very end of a jump, so their reach is added in full.
func (f *Function) allowForJumps(whole *functionEstimate, errors columnErrors) {
	var down, up float64
	for _, value := range f.formulaAt(cornersOfJumps(whole.terms)) {
		if special.IsFinite(value) {
			down = max(down, whole.value-value)
			up = max(up, value-whole.value)
		}
	}

	smoothError := f.errorOfSmoothTerms(whole, errors.stdErrorOf)
	smoothReach := float64(errors.Critical * smoothError)
	whole.low = whole.value - down - smoothReach
	whole.high = whole.value + up + smoothReach
	whole.leastError = max(whole.leastError, max(down, up)/normalCritical+smoothError)
}

// cornersOfJumps returns, by term, some points at which those that may jump are at the ends of their own intervals.
// They move each alone, and all together, as the quantiles of one law do.
func cornersOfJumps(terms []termEstimate) [][]float64 {
	byTerm := make([][]float64, len(terms))
	addCorners := func(moves func(term int) bool) {
		for i, term := range terms {
			if term.mayJump() && moves(i) {
				byTerm[i] = append(byTerm[i], term.low, term.high)
			} else {
				byTerm[i] = append(byTerm[i], term.value, term.value)
			}
		}
	}

	addCorners(func(int) bool { return true })
	for alone, term := range terms {
		if term.mayJump() {
			addCorners(func(i int) bool { return i == alone })
		}
	}
	return byTerm
}

// errorOfSmoothTerms is the formula's standard error if the terms that may jump are held still.
func (f *Function) errorOfSmoothTerms(whole *functionEstimate, stdErrorOf errorOfColumns) float64 {
	gradient := slices.Clone(whole.gradient)
	leastError := 0.0
	for i, t := range f.terms {
		if whole.terms[i].mayJump() {
			clear(gradient[t.firstColumn:][:t.columnCount])
		} else {
			leastError = special.Hypot(leastError, whole.slopes[i]*whole.terms[i].leastError)
		}
	}
	return max(orZero(stdErrorOf(0, gradient)), leastError)
}
