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
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file reads the [[histogram]] tables, and the keys that say whose draws a figure shows.
// The key of has a file of its own, histogramof.go.

const (
	// maxHistograms counts those of all the points of a sweep.
	maxHistograms = 50
	maxBins       = 1000
	// maxCells is the most each way in a heat map.
	maxCells = 200
	maxMarks = 8
	// maxLinesOfMark bounds the length of a mark that is a vector.
	maxLinesOfMark = 100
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
	h, isSound := l.readCounted(fields.Get("of"))
	isHeatMap := len(h.Formulas) == 2
	if isHeatMap {
		h.Bins = int(l.read.Count(fields.Get("bins"), "bins", 0, maxCells))
		l.refuseTestOfHeatMap(fields)
	} else {
		h.Bins = int(l.read.Count(fields.Get("bins"), "bins", 0, maxBins))
		l.readReference(&h, fields.Get("against"), fields.Get("cdf"))
		l.readTest(&h, fields.Get("test"))
	}
	h.Marks = l.readMarks(fields.Get("mark"), isHeatMap)
	if !isSound {
		return
	}

	if h.Data != nil {
		l.refuseDrawsOfData(fields, h.Of)
	} else {
		l.readHistogramDraws(&h, fields)
	}
	l.point.Histograms = append(l.point.Histograms, h)
}

func (l *loader) refuseDrawsOfData(fields setting.Fields, of compiler.Definition) {
	for _, key := range []string{"method", "draws"} {
		v := fields.Get(key)
		if v != nil {
			l.log.Add(source.Errorf(v.At, "%s has no effect, since %s is constant", key, of.Text).Fix("remove it"))
		}
	}
}

func (l *loader) refuseTestOfHeatMap(fields setting.Fields) {
	for _, key := range []string{"against", "cdf", "test"} {
		v := fields.Get(key)
		if v != nil {
			l.log.Add(source.Errorf(v.At, "a list of two formulas gives a heat map, which takes no %s", key).
				Fix(`test each formula in a histogram of its own, or pool them in one vector, as in of = "[x, y]"`))
			return
		}
	}
}

// readHistogramDraws finds whose draws a histogram shows: those of the method that it names, or of plain sampling.
// But a target with a factor needs a method that suits it, so without plain sampling it takes the baseline.
func (l *loader) readHistogramDraws(h *model.Histogram, fields setting.Fields) {
	h.Draws = l.readDraws(fields, model.MaxHistogramValues/h.ValuesPerDraw(), firstElementOf(h.Formulas))
	plain := slices.IndexFunc(l.methods, isPlainSampling)
	switch {
	case h.Draws.Of != nil:
		h.EstimatedBy = h.Method
		h.IID = h.IID && !h.Draws.Of.HasOwnProblem
	case plain >= 0:
		h.EstimatedBy = l.methods[plain].Name
	case len(l.model.Factors) > 0 && len(l.methods) > 0:
		h.Draws = drawsOf(l.baselineMethod(), h.Count)
		h.EstimatedBy = h.Method
	}
}

// isPlainSampling reports whether a method is that, of the file's own target.
func isPlainSampling(m *model.Method) bool {
	return m.Traits.Plain && !m.IsAuto && !m.HasOwnProblem
}

// baselineMethod is for a file without plain sampling. One that has only figures describes no baseline, so this reads
// the key.
func (l *loader) baselineMethod() *model.Method {
	v := l.fields.Get("baseline")
	if v == nil {
		return l.methods[0]
	}
	return l.methods[max(0, indexOfName(l.methodNames(), v.Text))]
}

// readTest reads the name of a test of fit, if the file gives one.
func (l *loader) readTest(h *model.Histogram, v *document.Value) {
	if v == nil {
		return
	}
	h.Test = model.Test(l.read.Choice(v, keys.Test))
	if h.Against == "" {
		l.log.Add(source.Errorf(v.At, "a test needs a law to hold the draws against").
			Fix(`add one, as in against = "normal(0, 1)", or a cdf; or remove test`))
	}
}

// readMarks reads a table of named constants. Each is a number, or a vector with a line for each element.
func (l *loader) readMarks(v *document.Value, isHeatMap bool) []results.Mark {
	if !l.read.Expect(v, document.Table, "mark", "mark = { truth = 4 }") {
		return nil
	}
	if len(v.Entries) > maxMarks {
		l.log.Add(source.Errorf(v.At, "a histogram has at most %d marks", maxMarks).
			Fix("give several lines one name, as in mark = { limits = [-2, 2] }"))
		return nil
	}

	var marks []results.Mark
	for _, entry := range v.Entries {
		values := l.read.Numbers(entry.Value, "a mark")
		switch {
		case isHeatMap && len(values) > 2:
			l.log.Add(
				source.Errorf(entry.Value.At, "this mark has %d numbers, but a heat map has two axes", len(values)).
					Fix("give a value for each formula, as in mark = { truth = [1, 2] }"),
			)
		case len(values) > maxLinesOfMark:
			l.log.Add(source.Errorf(entry.Value.At, "a mark has at most %d lines", maxLinesOfMark).
				Fix("give fewer numbers, or show them in a histogram of their own"))
		}
		marks = append(marks, results.Mark{Name: entry.Key, Values: values})
	}
	return marks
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
		return drawsOf(m, count)
	}
	problem := model.Problem{Model: l.model, Quantities: []model.Quantity{{Definition: integrand}}}
	problem.Model.Estimates = nil
	return model.Draws{Sampler: l.compilePlain(problem).Sampler, Count: count}
}

func drawsOf(m *model.Method, count int64) model.Draws {
	return model.Draws{Method: m.Name, Sampler: m.Sampler, Traits: m.Traits, Count: count, Of: m}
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
