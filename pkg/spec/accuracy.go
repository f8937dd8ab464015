package spec

import (
	"cmp"

	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// readAccuracies reads tolerance, at which each trial stops, and accuracy, for which the report gives the n that each
// method would need. The second is by default the first.
func (l *loader) readAccuracies() {
	d := &l.experiment.Description
	tolerance := l.fields.Get("tolerance")
	d.Tolerance = l.readAccuracy(tolerance, "tolerance")
	if d.Tolerance != nil {
		l.tolerance = &model.Tolerance{Accuracy: *d.Tolerance, At: tolerance.At}
		if len(d.N) > 1 {
			l.log.Add(source.Errorf(tolerance.At, "with a tolerance n is the cap of a trial, so it cannot be a list").
				Fix("give one n, or remove tolerance"))
		}
	}
	d.Accuracy = cmp.Or(l.readAccuracy(l.fields.Get("accuracy"), "accuracy"), d.Tolerance)
}

// readAccuracy returns nil if the table is absent or has a fault.
func (l *loader) readAccuracy(v *document.Value, what string) *results.Accuracy {
	errorsBefore := l.log.Errors()
	example := what + " = { abs = 0.01 }, or " + what + " = { rel = 0.001 }"
	if !l.read.Expect(v, document.Table, what, example) {
		return nil
	}
	fields := l.read.Fields(v)
	fields.Allow(keys.Accuracy, what, nil)
	accuracy := results.Accuracy{Abs: l.readHalfWidth(fields, "abs"), Rel: l.readHalfWidth(fields, "rel")}
	if l.log.Errors() > errorsBefore {
		return nil
	}
	if accuracy == (results.Accuracy{}) {
		l.log.Add(source.Errorf(v.At, "%s needs an abs or a rel above 0", what).Fix("for example: %s", example))
		return nil
	}
	return &accuracy
}

// readHalfWidth returns 0 for a key that is absent.
func (l *loader) readHalfWidth(fields setting.Fields, key string) float64 {
	value, _ := l.read.Number(fields.Get(key), key)
	if value < 0 {
		l.log.Add(source.Errorf(fields.Get(key).At, "%s cannot be negative", key).
			Fix("give the greatest half-width of the interval that will do"))
	}
	return value
}
