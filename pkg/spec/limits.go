package spec

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/digits"
)

// Limits on a whole experiment. Every row, trial and compiled method is kept in memory, and evaluations are counted in an int64.
const (
	maxFileSize    = 1 << 20
	maxMethods     = 500
	maxIntegrands  = 1000
	maxCurve       = 10_000
	maxBudgets     = 100
	maxRows        = 100_000
	maxTrials      = 20_000_000
	maxEvaluations = 1e18
	maxExpansion   = 20_000_000
)

// Limits on the summaries that rank their draws. Each keeps a run under about 4 GB.
const (
	// A trial keeps about a kilobyte of each in memory, and its outline of the draws on disk.
	maxRankedTrials = 3_000_000
	// A row is pooled from all its trials' outlines at once. Each has about outlineCells cells, or one for each draw.
	maxPooledCells, outlineCells = 40_000_000, 64
)

// within logs an error at a value, or at the top of the file, if there are more things than their limit.
func (l *loader) within(count, limit float64, what string, v *document.Value, remedy string) bool {
	if count > limit {
		at := l.file.At(0)
		if v != nil {
			at = v.At
		}
		l.log.Add(source.Errorf(at, "%s: %.6g, over the limit of %g", what, count, limit).Fix("%s", remedy))
	}
	return count <= limit
}

func (l *loader) sweepPoints() float64 {
	points := 1.0
	for _, axis := range l.experiment.Description.Sweep {
		points *= float64(len(axis.Values))
	}
	return points
}

// checkSize comes before the methods are compiled.
func (l *loader) checkSize(methods int) bool {
	d, get := &l.experiment.Description, l.fields.Get
	runs := float64(methods) * float64(len(d.N)) * l.sweepPoints()
	rows := runs * float64(len(d.Integrands))
	return l.within(float64(methods), maxMethods, "the number of methods", get("method"), "split the file") &&
		l.within(float64(len(l.quantities)), maxIntegrands, "the number of integrands", get("integrand"), "split the file") &&
		l.within(float64(len(d.N)), maxBudgets, "the number of values of n", get("n"), `list fewer, as in "2^seq(8, 16)"`) &&
		l.within(rows, maxRows, "methods × integrands × budgets × swept points", get("sweep"), "list fewer values, or split the file") &&
		l.within(rows*float64(d.Replicates), maxTrials, "replicates × methods × integrands × budgets × swept points", get("replicates"), "use fewer replicates") &&
		l.within(runs*float64(d.Replicates)*float64(slices.Max(d.N)), maxEvaluations, "the number of evaluations in all", get("n"), "lower n or replicates")
}

// checkExpansion takes the operations that some of the first point's methods have been compiled to as a guide to all the others.
func (l *loader) checkExpansion(compiled, methods int) bool {
	projected := float64(l.compilation.Findings().Operations) / float64(compiled) * float64(methods) * l.sweepPoints()
	return l.within(projected, maxExpansion, "the operations to compile, over all methods and swept points", l.fields.Get("sweep"),
		"shorten the vectors, or use fewer methods or points")
}

// checkRanking refuses more trials of quantiles than would fit in memory. It takes the first point as a guide to the others.
func (l *loader) checkRanking() bool {
	var ranked, pooledCells int64 // for each replicate
	for _, method := range l.point.Methods {
		for _, job := range method.Jobs {
			for _, pooler := range job.Poolers {
				if pooler != nil && !method.Deterministic {
					ranked += int64(pooler.Ranks())
					pooledCells = max(pooledCells, int64(pooler.Ranks())*min(job.N, outlineCells))
				}
			}
		}
	}
	if ranked == 0 {
		return true
	}
	ranked *= int64(l.sweepPoints())
	replicates := int64(l.experiment.Description.Replicates)
	most := min(maxRankedTrials/ranked, maxPooledCells/pooledCells)
	if replicates <= most {
		return true
	}
	at := l.file.At(0)
	if v := cmp.Or(l.fields.Get("replicates"), l.fields.Get("estimate")); v != nil {
		at = v.At
	}
	remedy := "ask for fewer quantiles, methods or swept points"
	if most > 0 {
		remedy = fmt.Sprintf("lower replicates to %d, and raise n for the same accuracy; or %s", most, remedy)
	}
	l.log.Add(source.Errorf(at, "%s trials of quantiles, over all rows and replicates, would not fit in memory",
		digits.Count(replicates*ranked)).Fix("%s", remedy))
	return false
}
