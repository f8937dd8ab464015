package spec

import (
	"math"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/model"
)

const maxHistograms, maxHistogramDraws, maxBins = 50, 10_000_000, 1000

func (l *loader) readHistograms() {
	const example = `histogram = [{ of = "x^2", against = "chisq(1)" }]`
	entries := l.fields.Get("histogram").AsList()
	for i, entry := range entries {
		if (len(l.experiment.Points)-1)*len(entries)+i >= maxHistograms {
			l.log.Add(source.Errorf(entry.At, "there are more histograms than the limit of %d", maxHistograms).Fix("split the file"))
			return
		}
		if !l.read.Expect(entry, document.Table, "a histogram", example) {
			continue
		}
		fields := l.read.Fields(entry)
		fields.Allow(keys.Histogram, "a histogram", func(key string) string { return setting.Slipped(key, "[[histogram]]") })
		if fields.Get("of") == nil {
			l.log.Add(source.Errorf(entry.At, "a histogram needs the formula that it is of").Fix(`add of = "x"`))
			continue
		}
		l.readHistogram(fields)
	}
}

func (l *loader) readHistogram(fields setting.Fields) {
	of := fields.Get("of")
	h := model.Histogram{Of: compiler.Definition{Name: "of", At: of.At, Formula: l.read.Formula(of)}, Bins: int(l.read.Count(fields.Get("bins"), "bins", 0, maxBins))}
	l.readReference(&h, fields.Get("against"), fields.Get("cdf"))
	if data, err := l.read.Scope.Constants(h.Of.Formula, ""); err == nil && (len(data) > 1 || !l.draws()) {
		if slices.ContainsFunc(data, func(x float64) bool { return !special.IsFinite(x) }) {
			l.log.Add(source.Errorf(of.At, "some of these numbers are infinite or not a number").Fix("check the formula and the data"))
		}
		for _, key := range []string{"method", "draws"} {
			if fields.Get(key) != nil {
				l.log.Add(source.Errorf(fields.Get(key).At, "%s has no effect, since %s is constant", key, h.Of.Text).Fix("remove it"))
			}
		}
		h.Data = data
		l.point.Histograms = append(l.point.Histograms, h)
		return
	}
	q, err := l.read.Scope.Quantity(h.Of.Formula, "what a histogram is of")
	if l.log.Add(err) {
		return
	}
	l.requireDistribution(of.At, "make a histogram of", q)
	h.Draws = l.readDraws(fields, maxHistogramDraws, h.Of)
	l.point.Histograms = append(l.point.Histograms, h)
}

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

func (l *loader) requireDistribution(at source.Pos, purpose string, needed ...compiler.Quantity) {
	if weight, err := l.read.Scope.Weight(needed...); !l.log.Add(err) && len(l.model.Factors) == 0 && weight.LogVolume.Is(math.Inf(1)) {
		l.log.Add(source.Errorf(at, "an unbounded interval has no distribution to %s", purpose).Fix("add a density under [target], or use a law in place of the interval"))
	}
}

// readDraws reads the keys method and draws. Without a method the draws are those of plain sampling, whatever the file's own methods are.
func (l *loader) readDraws(fields setting.Fields, limit int64, integrand compiler.Definition) model.Draws {
	d := model.Draws{Count: l.read.Count(fields.Get("draws"), "draws", 0, limit)}
	if chosen := l.readMethodName(fields.Get("method")); chosen != nil {
		d.Method, d.Sampler, d.Traits, d.Of = chosen.Name, chosen.Sampler, chosen.Traits, chosen
		return d
	}
	own := l.model
	own.Estimates = nil
	d.Sampler = l.compilePlain(model.Problem{Model: own, Quantities: []model.Quantity{{Definition: integrand}}}).Sampler
	return d
}

func (l *loader) readMethodName(v *document.Value) *model.Method {
	if !l.read.Expect(v, document.Text, "method", `method = "metropolis"`) {
		return nil
	}
	var names []string
	for _, m := range l.samplers {
		names = append(names, m.Name)
	}
	if !slices.Contains(names, v.Text) && !slices.Contains(names, setting.Canonical(v.Text)) && !l.hasNamelessMethod() {
		l.log.Add(source.Errorf(v.At, "no method is called %q", v.Text).
			Fix("name one of the file's, which are %s; or add a [[method]] for it", source.Join(names, "and")).Suggest(v.Text, names))
	}
	if i := max(slices.Index(names, v.Text), slices.Index(names, setting.Canonical(v.Text))); i >= 0 {
		return l.samplers[i]
	}
	return nil
}
