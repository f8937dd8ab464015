package spec

import (
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

func (l *loader) readAccuracies() {
	d, tolerance := &l.experiment.Description, l.fields.Get("tolerance")
	if d.Tolerance = l.readAccuracy(tolerance, "tolerance"); d.Tolerance != nil {
		d.Accuracy, l.tolerance = d.Tolerance, &model.Tolerance{Accuracy: *d.Tolerance, At: tolerance.At}
		if len(d.N) > 1 {
			l.log.Add(source.Errorf(tolerance.At, "with a tolerance n is the cap of a trial, so it cannot be a list").Fix("give one n, or remove tolerance"))
		}
	}
	if accuracy := l.readAccuracy(l.fields.Get("accuracy"), "accuracy"); accuracy != nil {
		d.Accuracy = accuracy
	}
}

func (l *loader) readAccuracy(v *document.Value, what string) *results.Accuracy {
	example, before := what+" = { abs = 0.01 }, or "+what+" = { rel = 0.001 }", l.log.Errors()
	if !l.read.Expect(v, document.Table, what, example) {
		return nil
	}
	fields := l.read.Fields(v)
	fields.Allow(keys.Accuracy, what, nil)
	bound := func(key string) float64 {
		value, ok := l.read.Number(fields.Get(key), key)
		if ok && value < 0 {
			l.log.Add(source.Errorf(fields.Get(key).At, "%s cannot be negative", key).Fix("give the greatest half-width of the interval that will do"))
		}
		return value
	}
	accuracy := results.Accuracy{Abs: bound("abs"), Rel: bound("rel")}
	if accuracy == (results.Accuracy{}) && l.log.Errors() == before {
		l.log.Add(source.Errorf(v.At, "%s needs an abs or a rel above 0", what).Fix("for example: %s", example))
	}
	if l.log.Errors() > before {
		return nil
	}
	return &accuracy
}
