package results

import (
	"maps"
	"slices"

	"github.com/mcrun/mcrun/internal/text/label"
)

// Comparison sets the rows of a later run against those of an earlier one.
type Comparison struct {
	// Alpha is the chance of any verdict of a change, if nothing has changed.
	Alpha float64 `json:"alpha"`
	// Regressed says that an estimate has moved, a variance has grown or a row is lost.
	Regressed bool     `json:"regressed"`
	Rows      []Change `json:"rows"`
}

// Change is what has become of one row.
type Change struct {
	Experiment string `json:"experiment"`
	Key
	// Old and New are nil for a run that lacks the row, or whose method failed.
	Old      *Measure  `json:"old"`
	New      *Measure  `json:"new"`
	Verdicts []Verdict `json:"verdicts"`
	// Paired says that the runs share a seed, which the tests allow for.
	Paired bool `json:"paired"`

	EstimatePValue Number `json:"estimate_p_value"`
	// VarianceFactor is the new variance over the old, with its 95% interval.
	VarianceFactor *Ratio `json:"variance_factor"`
	VariancePValue Number `json:"variance_p_value"`
	// Replicates, in both runs, would probably settle a row that is Unclear.
	Replicates int `json:"replicates_needed,omitempty"`

	WarningsAdded   []Code `json:"warnings_added,omitempty"`
	WarningsRemoved []Code `json:"warnings_removed,omitempty"`
}

// Measure is a row's estimate in one run.
type Measure struct {
	Estimate Number `json:"estimate"`
	StdError Number `json:"std_error"`
}

// Verdict is a conclusion about a row.
type Verdict string

// The verdicts. Only Moved can go with another, about the variance.
const (
	// Identical rows have the same trials, to ten digits, as far as both have any.
	Identical    Verdict = "identical"
	NoDifference Verdict = "no-difference"
	// Unclear rows hint at a change, or have too few trials to rule out a doubled variance.
	Unclear        Verdict = "unclear"
	Moved          Verdict = "moved"
	VarianceGrew   Verdict = "variance-grew"
	VarianceShrank Verdict = "variance-shrank"
	Added          Verdict = "added"
	// Lost rows are gone, have failed, or no longer have an estimate with an error.
	Lost Verdict = "lost"
	// Failed rows have failed in both runs, or are new and have.
	Failed Verdict = "failed"
)

// Compare matches experiments by their names and rows by their keys, and tests each pair. alpha is shared among all the tests.
func Compare(before, after map[string]*Results, alpha float64) *Comparison {
	c := &Comparison{Alpha: alpha, Rows: []Change{}}
	var pairs [][2]*Row
	names := slices.Concat(slices.Collect(maps.Keys(before)), slices.Collect(maps.Keys(after)))
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		runs := [2]*Results{before[name], after[name]}
		for _, pair := range matchRows(runs) {
			change := Change{Experiment: name, Old: measure(pair[0]), New: measure(pair[1])}
			for _, row := range pair {
				if row != nil {
					change.Key = row.Key
				}
			}
			change.Paired = change.Old != nil && change.New != nil && runs[0].Experiment.Seed == runs[1].Experiment.Seed
			c.Rows, pairs = append(c.Rows, change), append(pairs, pair)
		}
	}
	tested := 0.0
	for i := range c.Rows {
		if c.Rows[i].settleWithoutTest(pairs[i][0], pairs[i][1]); c.Rows[i].Verdicts == nil {
			tested++
		}
	}
	for i := range c.Rows {
		change := &c.Rows[i]
		if change.Verdicts == nil {
			change.test(pairs[i][0], pairs[i][1], alpha/tested)
		}
		c.Regressed = c.Regressed || slices.ContainsFunc(change.Verdicts, func(v Verdict) bool { return v == Moved || v == VarianceGrew || v == Lost })
	}
	return c
}

// matchRows keeps the order of the earlier run, and adds the new rows at the end.
func matchRows(runs [2]*Results) (pairs [][2]*Row) {
	type identity struct {
		method, integrand, point string
		n                        int64
	}
	places := map[identity]int{}
	for side, r := range runs {
		for i := 0; r != nil && i < len(r.Rows); i++ {
			row := &r.Rows[i]
			id := identity{row.Method, row.Integrand, label.Point(row.Params, row.Labels), row.N}
			if _, met := places[id]; !met {
				places[id], pairs = len(pairs), append(pairs, [2]*Row{})
			}
			pairs[places[id]][side] = row
		}
	}
	return pairs
}

func measure(row *Row) *Measure {
	if row == nil || row.Error != nil {
		return nil
	}
	return &Measure{row.Estimate, row.StdError}
}

func (c *Change) settleWithoutTest(old, recent *Row) {
	switch {
	case c.Old == nil && c.New != nil:
		c.Verdicts = []Verdict{Added}
	case c.New == nil && (c.Old != nil || recent == nil):
		c.Verdicts = []Verdict{Lost}
	case c.New == nil:
		c.Verdicts = []Verdict{Failed}
	default:
		c.WarningsAdded, c.WarningsRemoved = warningsOnlyOf(recent, old), warningsOnlyOf(old, recent)
		if sameTrials(old, recent) && (c.Paired || old.Deterministic && recent.Deterministic) {
			c.Verdicts = []Verdict{Identical}
		} else if (old.StdError.Known() && !old.Warns(FewHits) || old.Deterministic) && !recent.StdError.Known() && !recent.Deterministic && len(recent.Warnings) > 0 {
			c.Verdicts = []Verdict{Lost}
		}
	}
}

func warningsOnlyOf(row, other *Row) (codes []Code) {
	for _, warning := range row.Warnings {
		if !other.Warns(warning.Code) && !slices.Contains(codes, warning.Code) {
			codes = append(codes, warning.Code)
		}
	}
	return codes
}
