package study

import (
	"github.com/mcrun/mcrun/internal/summary"
)

// series returns the rows of each method and budget along each curve, and along the points of a sweep.
func (y *study) series() [][]*summary.Row {
	// A series is named by what its rows share: a curve and a job, or an integrand, a method and a budget.
	type key struct {
		quantity, method string
		n                int64
		job              *summary.Trials
	}
	var all [][]*summary.Row
	places := map[key]int{}
	add := func(k key, s *summary.Row) {
		place, known := places[k]
		if !known {
			place = len(all)
			places[k] = place
			all = append(all, nil)
		}
		all[place] = append(all[place], s)
	}
	for _, s := range y.summaries {
		integrand := y.experiment.Description.Integrands[s.Index]
		if integrand.Curve != "" {
			add(key{quantity: integrand.Curve, job: s.Source}, s)
		} else if len(y.experiment.Points) > 1 {
			add(key{quantity: integrand.Name, method: s.Method, n: s.N}, s)
		}
	}
	return all
}
