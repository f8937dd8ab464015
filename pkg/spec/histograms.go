package spec

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/keyword"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/model"
)

// This file reads the [[histogram]] tables, and the keys that say whose draws a figure shows.

const (
	// maxHistograms counts those of all the points of a sweep.
	maxHistograms     = 50
	maxHistogramDraws = 10_000_000
	maxBins           = 1000
)

func (l *loader) readHistograms() {
	const example = `histogram = [{ of = "x^2", against = "chisq(1)" }]`
	entries := l.fields.Get("histogram").AsList()
	atEarlierPoints := (len(l.experiment.Points) - 1) * len(entries)
	for i, entry := range entries {
		if atEarlierPoints+i >= maxHistograms {
			l.log.Add(source.Errorf(entry.At, "there are more histograms than the limit of %d", maxHistograms).
				Fix("split the file"))
			return
		}
		if !l.read.Expect(entry, document.Table, "a histogram", example) {
			continue
		}
		fields := l.read.Fields(entry)
		fields.Allow(keys.Histogram, "a histogram", slippedUnder("[[histogram]]"))
		if fields.Get("of") == nil {
			l.log.Add(source.Errorf(entry.At, "a histogram needs the formula that it is of").Fix(`add of = "x"`))
			continue
		}
		l.readHistogram(fields)
	}
}

// slippedUnder returns what explains a top-level key that stands under a table with that header.
func slippedUnder(header string) func(key string) string {
	return func(key string) string { return setting.Slipped(key, header) }
}

func (l *loader) readHistogram(fields setting.Fields) {
	of := fields.Get("of")
	h := model.Histogram{
		Of:   compiler.Definition{Name: "of", At: of.At, Formula: l.read.Formula(of)},
		Bins: int(l.read.Count(fields.Get("bins"), "bins", 0, maxBins)),
	}
	l.readReference(&h, fields.Get("against"), fields.Get("cdf"))

	data, err := l.read.Scope.Constants(h.Of.Formula, "")
	if err == nil && (len(data) > 1 || !l.isRandom()) {
		l.checkDataHistogram(fields, h.Of, data)
		h.Data = data
		l.point.Histograms = append(l.point.Histograms, h)
		return
	}

	q, err := l.read.Scope.Quantity(h.Of.Formula, "what a histogram is of")
	if err != nil {
		l.log.Add(err)
		return
	}
	l.requireDistribution(of.At, "make a histogram of", q)
	h.Draws = l.readDraws(fields, maxHistogramDraws, h.Of)
	l.point.Histograms = append(l.point.Histograms, h)
}

// checkDataHistogram is for a histogram of a constant vector.
func (l *loader) checkDataHistogram(fields setting.Fields, of compiler.Definition, data []float64) {
	if slices.ContainsFunc(data, func(x float64) bool { return !special.IsFinite(x) }) {
		l.log.Add(source.Errorf(of.At, "some of these numbers are infinite or not a number").
			Fix("check the formula and the data"))
	}
	for _, key := range []string{"method", "draws"} {
		v := fields.Get(key)
		if v != nil {
			l.log.Add(source.Errorf(v.At, "%s has no effect, since %s is constant", key, of.Text).Fix("remove it"))
		}
	}
}

// readReference reads the law that a histogram is tested against, if it has one.
func (l *loader) readReference(h *model.Histogram, against, cdf *document.Value) {
	var err error
	switch {
	case against != nil && cdf != nil:
		err = source.Errorf(cdf.At, "against and cdf each give the law to test against").Fix("keep one of the two")
	case against != nil:
		parsed := l.read.Formula(against)
		h.Against = parsed.Text
		h.Law, err = l.read.Scope.FixedLaw(parsed, "against")
	case cdf != nil:
		parsed := l.read.Formula(cdf)
		h.Against = "the CDF " + parsed.Text
		h.CDF, err = l.read.Scope.FixedFunction(parsed, "cdf")
	}
	l.log.Add(err)
}

// requireDistribution refuses a figure of quantities whose variables have no law, as interval(0, inf) has none.
func (l *loader) requireDistribution(at source.Pos, purpose string, needed ...compiler.Quantity) {
	weight, err := l.read.Scope.Weight(needed...)
	if err != nil {
		l.log.Add(err)
		return
	}
	if len(l.model.Factors) == 0 && weight.LogVolume.Is(math.Inf(1)) {
		l.log.Add(source.Errorf(at, "an unbounded interval has no distribution to %s", purpose).
			Fix("add a density under [target], or use a law in place of the interval"))
	}
}

// readDraws reads the keys method and draws. Without a method the draws are those of plain sampling for that
// integrand, whatever the file's own methods are.
func (l *loader) readDraws(fields setting.Fields, limit int64, integrand compiler.Definition) model.Draws {
	count := l.read.Count(fields.Get("draws"), "draws", 0, limit)
	m := l.readMethodName(fields.Get("method"))
	if m != nil {
		return model.Draws{Method: m.Name, Sampler: m.Sampler, Traits: m.Traits, Count: count, Of: m}
	}
	problem := model.Problem{Model: l.model, Quantities: []model.Quantity{{Definition: integrand}}}
	problem.Model.Estimates = nil
	return model.Draws{Sampler: l.compilePlain(problem).Sampler, Count: count}
}

// readMethodName returns the method that a figure names, or nil.
func (l *loader) readMethodName(v *document.Value) *model.Method {
	if !l.read.Expect(v, document.Text, "method", `method = "metropolis"`) {
		return nil
	}
	names := l.methodNames()
	i := max(slices.Index(names, v.Text), slices.Index(names, keyword.Choice(v.Text)))
	if i >= 0 {
		return l.methods[i]
	}
	if !l.hasNamelessMethod() {
		l.log.Add(source.Errorf(v.At, "no method is called %q", v.Text).
			Fix("name one of the file's, which are %s; or add a [[method]] for it", source.Join(names, "and")).
			Suggest(v.Text, names))
	}
	return nil
}
