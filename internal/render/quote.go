package render

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file finds the one number that an inline value means. It needs only the keys of the rows, and so can check a lab before it runs.

// pValue is the one field of a histogram.
const pValue = "p_value"

// candidate is a row, a constant or a histogram.
type candidate struct {
	results.Key
	// read returns its field, and the notes that bear on that.
	read func() (text string, notes []note)
}

// axis is a way to tell candidates apart.
type axis struct {
	name string
	// of writes a candidate's place on it as a selector would, or "" if it has none.
	of func(candidate) string
	// fits is for a value that is spelt otherwise.
	fits func(c candidate, value string) bool
}

func axesOf(e *results.Experiment) (axes []axis) {
	for _, swept := range e.Sweep {
		axes = append(axes, axis{swept.Name, func(c candidate) string { return label.Swept(swept.Name, c.Params, c.Labels) }, func(c candidate, value string) bool {
			x, err := strconv.ParseFloat(source.PlainMinus(value), 64)
			return err == nil && label.Value(x) == label.Value(c.Params[swept.Name]) || sameFormula(value, c.Labels[swept.Name])
		}})
	}
	return append(axes,
		axis{"method", func(c candidate) string { return c.Method }, func(c candidate, value string) bool { return setting.Canonical(value) == c.Method }},
		axis{"of", func(c candidate) string { return c.Integrand }, func(c candidate, value string) bool { return sameFormula(value, c.Integrand) }},
		axis{"n", func(c candidate) string { return strings.TrimPrefix(strconv.FormatInt(c.N, 10), "0") }, func(c candidate, value string) bool {
			counts, _ := setting.ParseCounts(strings.ReplaceAll(value, ",", ""), "n", setting.MaxBudget) // what is no count fits none
			return slices.Equal(counts, []int64{c.N})
		}})
}

func sameFormula(a, b string) bool {
	return b != "" && strings.Join(strings.Fields(a), "") == strings.Join(strings.Fields(b), "")
}

func rowCandidates(r *results.Results, f field) (all []candidate) {
	for i, row := range r.Rows {
		all = append(all, candidate{row.Key, func() (string, []note) {
			s := &section{experiment: &r.Experiment, accounts: accountsOf(&r.Experiment)}
			s.add(r, i, 0)
			if k := slices.IndexFunc(r.Rows, func(other results.Row) bool {
				return other.Method == r.Experiment.Baseline && other.Integrand == row.Integrand && other.N == row.N && maps.Equal(other.Params, row.Params)
			}); f.ratio && k >= 0 && k != i {
				s.add(r, k, 0)
			}
			var notes []note
			for _, l := range s.lines {
				for _, n := range l.notes {
					if n.mark = label.At(strings.TrimSpace(l.Method), l.Params, l.Labels); n.heading != notRandomHeading && (f.ratio || n.heading != rareHeading) {
						notes = append(notes, n)
					}
				}
			}
			if slices.Contains(f.shared, "method") { // no trial has a part in it
				notes = nil
			}
			return f.cell(s.lines[0]), notes
		}})
	}
	return all
}

func valueCandidates(values []results.Value) (all []candidate) {
	for _, v := range values {
		add := func(name string, numbers []float64) {
			all = append(all, candidate{results.Key{Integrand: name, Params: v.Params, Labels: v.Labels}, func() (string, []note) { return numbersText(numbers), nil }})
		}
		add(v.Name, v.Numbers)
		for i := 0; len(v.Numbers) > 1 && i < len(v.Numbers); i++ {
			add(fmt.Sprintf("%s[%d]", v.Name, i+1), v.Numbers[i:i+1])
		}
	}
	return all
}

// histogramCandidates go by their formulas, or by their numbers from 1 where two share one.
func histogramCandidates(histograms []results.Histogram) (all []candidate) {
	for i, h := range histograms {
		beside := slices.DeleteFunc(slices.Clone(histograms), func(other results.Histogram) bool { return !maps.Equal(other.Params, h.Params) })
		key := results.Key{Integrand: strings.Join(strings.Fields(h.Of), " "), Params: h.Params, Labels: h.Labels}
		if len(slices.DeleteFunc(slices.Clone(beside), func(other results.Histogram) bool { return other.Of != h.Of })) > 1 {
			key.Integrand = strconv.Itoa(i%len(beside) + 1)
		}
		all = append(all, candidate{key, func() (_ string, notes []note) {
			for _, w := range h.Warnings {
				notes = append(notes, note{"the histogram of " + histogramName(h), string(w.Code), w.Message})
			}
			return pValueCell(h.PValue), notes
		}})
	}
	return all
}

// resolve returns what a quote means.
func resolve(q *labtext.Quote, r *results.Results) (found candidate, f field, problem *source.Problem) {
	var left []candidate
	if q.Field.Text == pValue {
		left = histogramCandidates(r.Histograms)
	} else {
		var choices []string
		if f, choices = findField(q.Field.Text, &r.Experiment); choices != nil {
			return found, f, source.Errorf(q.Field.At, "a row has no field %s", q.Field.Text).Fix("choose %s", source.Join(choices, "or")).Suggest(q.Field.Text, choices)
		}
		if left = rowCandidates(r, f); strings.EqualFold(q.Field.Text, "estimate") {
			left = append(left, valueCandidates(r.Values)...)
		}
	}
	if left == nil {
		return found, f, source.Errorf(q.Field.At, "%s has nothing with the field %s", q.Label.Text, q.Field.Text).
			Fix("a constant has only estimate, a histogram only p_value, and the others need an integrand or an estimate with a random part")
	}
	axes := axesOf(&r.Experiment)
	for _, selector := range q.Selectors {
		if left, problem = narrow(left, axes, selector, q.Label.Text); problem != nil {
			return found, f, problem
		}
	}
	// The rows ascend in n, and what does not depend on it is kept with the largest.
	if last := left[len(left)-1].N; slices.Contains(f.shared, "n") {
		left = slices.DeleteFunc(left, func(c candidate) bool { return c.N != last })
	}
	var choices []string
	for i, a := range axes {
		kind := a.name
		if i < len(r.Experiment.Sweep) {
			kind = "swept"
		}
		if values := a.values(left); len(values) > 1 && !slices.Contains(f.shared, kind) {
			choices = append(choices, a.offer(values))
		}
	}
	if choices != nil {
		return found, f, source.Errorf(q.Label.At, "%d rows of %s fit this", len(left), q.Label.Text).Fix("add %s", strings.Join(choices, "; and "))
	}
	return left[0], f, nil
}

func narrow(all []candidate, axes []axis, s labtext.Selector, owner string) ([]candidate, *source.Problem) {
	var names []string
	for _, a := range axes {
		names = append(names, a.name)
	}
	i := slices.Index(names, s.Name.Text)
	if lower := strings.ToLower(s.Name.Text); i < 0 {
		i = slices.Index(names, cmp.Or(map[string]string{"integrand": "of", "estimate": "of"}[lower], lower))
	}
	if i < 0 {
		return nil, source.Errorf(s.Name.At, "%s has no selector %s", owner, s.Name.Text).Fix("choose %s", source.Join(names, "or")).Suggest(s.Name.Text, names)
	}
	a := axes[i]
	fitting := slices.DeleteFunc(slices.Clone(all), func(c candidate) bool { return a.of(c) != s.Value.Text })
	if len(fitting) == 0 {
		fitting = slices.DeleteFunc(slices.Clone(all), func(c candidate) bool { return !a.fits(c, s.Value.Text) })
	}
	if len(fitting) > 0 {
		return fitting, nil
	}
	problem := source.Errorf(s.Value.At, "no row of %s has %s=%s", owner, a.name, s.Value.Text).Fix("leave it out, for what is quoted has no %s", a.name)
	if values := a.values(all); values != nil {
		problem = problem.Fix("choose %s", a.offer(values))
	}
	return nil, problem
}

// values lists those that some candidates have, in their order.
func (a axis) values(all []candidate) (values []string) {
	seen := map[string]bool{"": true}
	for _, c := range all {
		if value := a.of(c); !seen[value] {
			values, seen[value] = append(values, value), true
		}
	}
	return values
}

func (a axis) offer(values []string) string {
	var selectors []string
	for _, value := range values {
		if strings.ContainsAny(value, " \t") {
			value = `"` + value + `"`
		}
		selectors = append(selectors, a.name+"="+value)
	}
	if len(selectors) > 2*listedElements {
		selectors = slices.Concat(selectors[:listedElements], []string{"…"}, selectors[len(selectors)-1:])
	}
	return source.Join(selectors, "or")
}

// undefined stands in the text for a value that the results do not have.
const undefined = "undefined"

func isMissing(cell string) bool { return cell == digits.Missing || cell == failedHeading }
