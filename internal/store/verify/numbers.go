package verify

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/pkg/results"
)

// exactFields of a row are sums over its trials, and so have the same bits wherever those have.
var exactFields = []string{"estimate", "trial_mean", "std_error", "variance", "sd", "mean_std_error", "evaluations", "exact", "bias", "rmse", "n", "replicates"}

// spreadFields of a row say nothing where its trials differ by rounding alone.
var spreadFields = []string{"std_error", "variance", "sd", "mean_std_error", "bias", "rmse", "mcse", "interval", "coverage", "variance_ratio", "pooled_variance_ratio"}

// wordings are texts that a later version may phrase otherwise.
var wordings = []string{"message", "error", "text", "found", "note", "notes", "warnings", "reason"}

// laterFields are those that an older numerics version does not store, and so may be missing from its folders.
var laterFields = []string{"trial_mean", "warnings", "account"}

// versionsOwn are the fields that another numerics version may give otherwise for the same trials.
// A tail is fitted to values that are measured from the anchors, and a note may say that older trials were resumed.
// A tournament may have other candidates, and doubt others, on its way to the same winner.
var versionsOwn = []string{"numerics", "warnings", "pareto_k", "notes", "tournament", "selection_evaluations"}

// Numerics version 1 summarized the same trials otherwise, so its folders are not held to these fields.
var (
	// revisedFields have another definition now, or follow from the warnings.
	revisedFields = []string{"interval", "pareto_k", "ess", "r_hat", "needed", "notes", "expectations", "histograms"}
	// pooledFields were the mean of the trials, its error and its bias, which checkStatistically has confirmed.
	pooledFields = []string{"estimate", "std_error", "bias"}
	// ratioFields are left out where a row is in doubt, and the two versions may doubt other rows.
	ratioFields = []string{"variance_ratio", "pooled_variance_ratio"}
)

// errorFields are the error bars and intervals that numerics version 3 has calibrated, and the figures that it leaves out where it cannot.
// An older folder may differ in them. The reader is told, for the older ones may be wrong.
var errorFields = []string{
	"std_error", "interval", "low", "high", "mcse", "pooled_variance_ratio", "needed", "expectations",
	"mean_std_error", "coverage", "ess", "normalizing_constant_relative_error",
}

// calibratedSince is that version.
const calibratedSince = 3

// walker compares two JSON documents.
type walker struct {
	*Verdict
	loose bool
	// revised says that the folder is of numerics version 1, and unpooled that the current row has no trial_mean.
	revised, unpooled bool
	// uncalibrated says that it is older than calibratedSince, and unconfirmed lists the errorFields in which it differs.
	uncalibrated bool
	unconfirmed  []string
	// olderSummaries is as hasOlderSummaries says, and stdError that of the current row.
	olderSummaries bool
	stdError       float64
	// noise is the difference that rounding may leave in the figures of the current row, if they are compared loosely.
	noise float64
	// flat says that they are, and that its trials agree to ten digits in both runs.
	flat bool
}

// excused reports whether a field may differ because its meaning has been revised.
func (w *walker) excused(path, field string, stored, fresh []byte) bool {
	switch {
	case !w.revised:
		return false
	case slices.Contains(ratioFields, field):
		return isOneSidedRatio(stored, fresh) || strings.Contains(path, ".mcse.")
	}
	return slices.Contains(revisedFields, field) && !strings.HasPrefix(path, "rates") || w.unpooled && slices.Contains(pooledFields, field)
}

func (w *walker) compare(path, field string, stored, fresh json.RawMessage) error {
	stored, fresh = bytes.TrimSpace(stored), bytes.TrimSpace(fresh)
	switch {
	case bytes.Equal(stored, fresh) || field == "sha256": // the inputs have been checked
	case field == "account": // it is the wording of a version
	case w.Comparison != nil && slices.Contains(versionsOwn, field):
	case w.excused(path, field, stored, fresh), w.flat && slices.Contains(spreadFields, field):
	case w.isRecalibrated(field, stored, fresh):
		return w.compareErrors(path, field, stored, fresh)
	case len(fresh) > 0 && stored[0] == '{' && fresh[0] == '{':
		return w.compareObjects(path, stored, fresh)
	case len(fresh) > 0 && stored[0] == '[' && fresh[0] == '[':
		return w.compareLists(path, field, stored, fresh)
	case !w.agree(path, field, stored, fresh):
		w.faultf("results.json: %s is %s, but the run gives %s", path, brief(stored), brief(fresh))
	}
	return nil
}

// isRecalibrated reports whether an older folder may rightly have another value in a field.
func (w *walker) isRecalibrated(field string, stored, fresh []byte) bool {
	if field == "variance_ratio" { // the value stands, unless only one version has it, or has borrowed the baseline's variance
		return w.uncalibrated && isOneSidedRatio(stored, fresh)
	}
	return w.uncalibrated && slices.Contains(errorFields, field)
}

func isOneSidedRatio(stored, fresh []byte) bool {
	null := func(value []byte) bool { return len(value) == 0 || string(value) == "null" }
	return null(stored) || null(fresh) || bytes.Contains(slices.Concat(stored, fresh), []byte(results.BasisWeights))
}

// compareErrors notes a difference, in place of a fault.
func (w *walker) compareErrors(path, field string, stored, fresh []byte) error {
	strict := *w
	strict.Verdict, strict.uncalibrated = &Verdict{Comparison: w.Comparison}, false
	err := strict.compare(path, field, stored, fresh)
	if field == "low" || field == "high" {
		field = "interval"
	}
	if strict.Faults != nil {
		w.leaveUnconfirmed(field)
	}
	return err
}

func (w *walker) leaveUnconfirmed(field string) {
	if !slices.Contains(w.unconfirmed, field) {
		w.unconfirmed = append(w.unconfirmed, field)
	}
}

func brief(value []byte) string {
	text := []rune(strings.Join(strings.Fields(string(value)), " "))
	switch {
	case len(text) == 0:
		return "none"
	case len(text) > 70:
		return string(text[:70]) + "…"
	}
	return string(text)
}

func decode[T []json.RawMessage | map[string]json.RawMessage](stored, fresh []byte) (a, b T, err error) {
	if err = json.Unmarshal(stored, &a); err == nil {
		err = json.Unmarshal(fresh, &b)
	}
	return a, b, err
}

func (w *walker) compareObjects(path string, stored, fresh []byte) error {
	a, b, err := decode[map[string]json.RawMessage](stored, fresh)
	if estimate, notNumber := strconv.ParseFloat(string(b["estimate"]), 64); notNumber == nil && b["method"] != nil {
		w.noise, w.unpooled = 1e-13*math.Abs(estimate), a["trial_mean"] == nil
		w.stdError, _ = strconv.ParseFloat(string(b["std_error"]), 64) // 0 if there is none
		w.flat = w.loose && sameNumber(string(a["sd"]), "0", 0, tenDigits*math.Abs(estimate)) && sameNumber(string(b["sd"]), "0", 0, tenDigits*math.Abs(estimate))
		defer func() { w.flat = false }()
	}
	for _, field := range slices.Sorted(maps.Keys(b)) {
		later := w.Comparison != nil && slices.Contains(laterFields, field) || w.isRecalibrated(field, nil, b[field])
		if a[field] == nil && err == nil && !later && !w.excused(path, field, nil, b[field]) {
			w.faultf("results.json: %s is missing", strings.TrimPrefix(path+"."+field, "."))
		}
	}
	for _, field := range slices.Sorted(maps.Keys(a)) {
		if err == nil {
			err = w.compare(strings.TrimPrefix(path+"."+field, "."), field, a[field], b[field])
		}
	}
	return err
}

func (w *walker) compareLists(path, field string, stored, fresh []byte) error {
	a, b, err := decode[[]json.RawMessage](stored, fresh)
	if len(a) != len(b) {
		w.faultf("results.json: %s has %d entries, but the run gives %d", path, len(a), len(b))
		return err
	}
	for i := 0; i < len(a) && err == nil; i++ {
		err = w.compare(fmt.Sprintf("%s[%d]", path, i), field, a[i], b[i])
	}
	return err
}

func (w *walker) agree(path, field string, stored, fresh []byte) bool {
	var storedText, freshText *string
	if json.Unmarshal(stored, &storedText) == nil && json.Unmarshal(fresh, &freshText) == nil {
		if storedText == nil || freshText == nil {
			return storedText == freshText
		}
		// The same words around other numbers are an edit, unless the processor has tipped a rounding.
		reworded := numberPattern.ReplaceAllString(*storedText, "") != numberPattern.ReplaceAllString(*freshText, "")
		if *storedText != *freshText && slices.Contains(wordings, field) && (reworded || w.loose) {
			w.Notes = append(w.Notes, fmt.Sprintf("results.json: %s is worded otherwise by this mcrun: %s", path, *freshText))
			return true
		}
		return *storedText == *freshText
	}
	tolerance, noise := tenDigits, 0.0
	switch {
	case strings.HasPrefix(path, "experiment.") && field != "exact":
		return sameNumber(string(stored), string(fresh), 0, 0) && (field != "seed" || bytes.Equal(stored, fresh))
	case w.loose && field == "r_hat": // it is made of ranks, and a last digit may swap two of those
		tolerance = 1e-3
	case w.loose: // a variance or a p-value magnifies the trials' differences
		tolerance, noise = 1e-6, w.noise
	case slices.Contains(exactFields, field) && strings.Count(path, ".") == 1:
		tolerance = 0
	}
	if w.loose && (field == "estimate" || field == "trial_mean" || field == "exact") {
		tolerance = tenDigits
	}
	if w.olderSummaries && field == "estimate" { // either version's pooled quantile is within a fraction of its error of the sorted draws'
		noise = max(noise, w.stdError/2)
	}
	return sameNumber(string(stored), string(fresh), tolerance, noise)
}

func sameNumber(stored, fresh string, tolerance, noise float64) bool {
	a, storedErr := strconv.ParseFloat(stored, 64)
	b, freshErr := strconv.ParseFloat(fresh, 64)
	return stored == fresh || storedErr == nil && freshErr == nil && math.Abs(a-b) <= tolerance*math.Abs(b)+noise
}

func (w *walker) checkTrials(stored, fresh []byte) {
	if bytes.Equal(stored, fresh) {
		return
	}
	storedLines, freshLines := csv.NewReader(bytes.NewReader(stored)), csv.NewReader(bytes.NewReader(fresh))
	var header []string
	for line := 1; ; line++ {
		a, storedErr := storedLines.Read()
		b, freshErr := freshLines.Read()
		if storedErr != nil || freshErr != nil || len(a) != len(b) {
			if storedErr != freshErr || len(a) != len(b) { //nolint:errorlint // both must be io.EOF itself
				w.faultf("trials.csv:%d: the file has other lines than the run gives", line)
			}
			return
		}
		if header == nil {
			header = b
		}
		tolerance, noise := 0.0, 0.0
		if estimate, err := strconv.ParseFloat(b[len(b)-3], 64); w.loose && err == nil {
			stdError, _ := strconv.ParseFloat(b[len(b)-2], 64) // 0 if there is none
			tolerance, noise = tenDigits, 1e-13*math.Abs(estimate)+tenDigits*stdError
			if stdError < tenDigits*math.Abs(estimate) { // it is rounding, and so is all of the other's
				noise = tenDigits * math.Abs(estimate)
			}
		}
		for j := range a {
			switch {
			case sameNumber(a[j], b[j], tolerance, noise):
			case w.olderSummaries && header[j] == "std_error":
				w.leaveUnconfirmed(header[j])
			default:
				w.faultf("trials.csv:%d: %s is %s, but the run gives %s", line, header[j], brief([]byte(a[j])), brief([]byte(b[j])))
			}
		}
	}
}
