package spec

import (
	"math"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/methods"
)

const maxHistograms = 50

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
		fields.Allow([]string{"of", "against"}, "a histogram", func(key string) string { return setting.Slipped(key, "[[histogram]]") })
		if fields.Get("of") == nil {
			l.log.Add(source.Errorf(entry.At, "a histogram needs the formula that it is of").Fix(`add of = "x"`))
			continue
		}
		l.readHistogram(fields.Get("of"), fields.Get("against"))
	}
}

func (l *loader) readHistogram(of, against *document.Value) {
	h := model.Histogram{Of: compiler.Definition{Name: "of", At: of.At, Formula: l.read.Formula(of)}}
	if against != nil {
		parsed := l.read.Formula(against)
		reference, err := l.read.Scope.FixedLaw(parsed, "against")
		l.log.Add(err)
		h.Against, h.Law = parsed.Text, reference
	}
	q, err := l.read.Scope.Quantity(h.Of.Formula, "what a histogram is of")
	if l.log.Add(err) {
		return
	}
	if weight, err := l.read.Scope.Weight(q); !l.log.Add(err) && len(l.model.Factors) == 0 && weight.LogVolume.Is(math.Inf(1)) {
		l.log.Add(source.Errorf(of.At, "an unbounded interval has no distribution to make a histogram of").
			Fix("add a density under [target], or use a law in place of the interval"))
	}
	// The draws are those of plain sampling, whatever the file's own methods are.
	h.Sampler = methods.Prepare(model.Task{Log: &l.log, Entry: l.plainEntry(), Model: l.model, Quantities: []model.Quantity{{Definition: h.Of}}}).Sampler
	l.point.Histograms = append(l.point.Histograms, h)
}
