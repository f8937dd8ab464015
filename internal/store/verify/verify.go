// Package verify runs a stored experiment again, and holds the stored files against what it gives.
package verify

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Verdict is what a verification has found.
type Verdict struct {
	// Faults are the stored things that are not confirmed, and Notes say what was checked less than fully.
	Faults, Notes []string
	// Comparison is set if the folder is of another numerics version, whose numbers cannot be repeated.
	Comparison *results.Comparison
	Trials     int
	// Lab says that it is of a lab, and not of an experiment. TextChecked says that it has a report that could be checked.
	Lab, TextChecked bool
}

func (v *Verdict) faultf(format string, args ...any) {
	v.Faults = append(v.Faults, fmt.Sprintf(format, args...))
}

// fewTrials are the most whose own standard errors go into that of their row.
const fewTrials = 30

// tenDigits is the agreement that is asked of what depends on the processor.
const tenDigits = 1e-10

// processorDependent finds the method whose nodes come from gonum.
var processorDependent = regexp.MustCompile(`(?i)\bgauss\b`)

// Folder verifies one result folder. An error means that it could not be read, or ctx has ended.
func Folder(ctx context.Context, dir string, options run.Options) (*Verdict, error) {
	stored, err := results.Read(dir)
	if err != nil {
		return nil, err
	}
	v := &Verdict{}
	if names := stored.Experiment.Functions; len(names) > 0 {
		v.faultf("the run used %s, which the command does not have, so its trials cannot be repeated: "+
			"run that Go program again, and hold the two folders against each other with mcrun compare", label.GoFunctions(names))
		v.Notes = append(v.Notes, "only the inputs' digests were checked, and the reports against results.json")
		v.checkInputs(stored)
		return v, cmp.Or(v.checkCurves(dir, stored), v.checkReports(dir, stored))
	}
	if v.checkInputs(stored); v.Faults != nil {
		return v, nil
	}
	experiment, err := loadStored(dir, stored)
	if err != nil {
		return nil, err
	}
	fresh, err := run.Experiment(ctx, experiment, options)
	if err != nil {
		return nil, err
	}
	if fresh.Experiment.Title == experiment.Name() { // the file has none, and its copy has another name
		fresh.Experiment.Title = stored.Experiment.Title
	}
	for _, row := range stored.Rows {
		v.Trials += len(row.Trials)
	}
	if stored.Numerics != fresh.Numerics {
		v.checkStatistically(stored, fresh)
	}
	// Another version that has drawn the same trials must have the same summaries too.
	sameTrials := v.Comparison == nil || !slices.ContainsFunc(v.Comparison.Rows, func(c results.Change) bool { return c.Verdicts[0] != results.Identical })
	sameTrials = sameTrials || hasOlderSummaries(stored) && sameEstimates(stored, fresh)
	if sameTrials {
		err = v.checkBits(dir, stored, fresh)
	}
	if !sameTrials || !sameConstants(stored, fresh) {
		v.explainDifference(correctedSince(experiment, stored))
	}
	if err == nil {
		err = cmp.Or(v.checkCurves(dir, stored), v.checkReports(dir, stored))
	}
	return v, err
}

// loadStored compiles a folder's copy of its experiment, with the flags of its run.
func loadStored(dir string, stored *results.Results) (*spec.Experiment, error) {
	overrides, err := snapshot.ParseOverrides(stored.Experiment.Overrides)
	if err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", filepath.Join(dir, "results.json"), err)
	}
	return spec.Load(filepath.Join(dir, "experiment.toml"), overrides...)
}

// checkCurves writes their CSV files again from the stored rows.
func (v *Verdict) checkCurves(dir string, stored *results.Results) error {
	files, err := stored.Encode()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if !strings.HasPrefix(name, "curve-") {
			continue
		}
		if content, err := os.ReadFile(filepath.Join(dir, name)); err == nil && !bytes.Equal(bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n")), files[name]) {
			v.faultf("%s does not have the numbers of results.json", name)
		}
	}
	return err
}

// hasDigest allows for a copy whose line ends have been changed, as git may do on Windows.
func hasDigest(content []byte, digest string) bool {
	unix := bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))
	return slices.ContainsFunc([][]byte{content, unix, bytes.ReplaceAll(unix, []byte("\n"), []byte("\r\n"))}, func(form []byte) bool { return source.Digest(form) == digest })
}

func (v *Verdict) checkInputs(stored *results.Results) {
	check := func(name string, content []byte, digest string) {
		if !hasDigest(content, digest) {
			v.faultf("%s is not the file that results.json says was run", name)
		}
	}
	check("experiment.toml", stored.Source, stored.Experiment.SHA256)
	for _, data := range stored.Experiment.Data {
		check(data.Stored, data.Content, data.SHA256)
	}
}

func (v *Verdict) checkBits(dir string, stored, fresh *results.Results) error {
	files, err := fresh.Encode()
	if err != nil {
		return err
	}
	storedJSON, err := os.ReadFile(filepath.Join(dir, "results.json"))
	if err != nil {
		return err
	}
	storedCSV, err := os.ReadFile(filepath.Join(dir, "trials.csv"))
	if err != nil {
		return err
	}
	loose := false
	if why := mayRoundOtherwise(stored, fresh); why != "" && !bytes.Equal(storedCSV, files["trials.csv"]) {
		loose, v.Notes = true, append(v.Notes, why+", so its numbers were compared to ten digits")
	}
	w := walker{Verdict: v, loose: loose, revised: stored.Numerics == 1, uncalibrated: stored.Numerics < calibratedSince}
	w.olderSummaries = hasOlderSummaries(stored)
	if err := w.compare("", "", storedJSON, files["results.json"]); err != nil {
		return err
	}
	w.checkTrials(storedCSV, files["trials.csv"])
	if w.unconfirmed != nil {
		v.Notes = append(v.Notes, "this version computes "+source.Join(w.unconfirmed, "and")+
			" otherwise, so the stored ones were not confirmed: run the experiment again for calibrated ones")
	}
	return nil
}

// mayRoundOtherwise says why an honest folder's last digits may differ from this run's, or is empty.
func mayRoundOtherwise(stored, fresh *results.Results) string {
	switch {
	case stored.Numerics != fresh.Numerics:
		return "the folder's version rounds some functions otherwise"
	case processorDependent.Match(stored.Source) || processorDependent.MatchString(strings.Join(stored.Experiment.Overrides, " ")):
		return "the experiment uses a function that depends on the processor"
	}
	return ""
}

// checkStatistically has no bits to demand. The summaries must still be those of the stored trials.
func (v *Verdict) checkStatistically(stored, fresh *results.Results) {
	v.Notes = append(v.Notes, fmt.Sprintf("the folder has numerics version %d and this mcrun has %d, so the draws may differ, and the two runs were compared statistically",
		stored.Numerics, fresh.Numerics))
	v.Comparison = results.Compare(map[string]*results.Results{"": stored}, map[string]*results.Results{"": fresh}, 0.01)
	for _, change := range v.Comparison.Rows {
		switch name := label.At(change.Method, change.Params, change.Labels); change.Verdicts[0] {
		case results.Moved, results.Added, results.Lost:
			v.faultf("%s differs from the new run by more than chance", name)
		case results.VarianceGrew, results.VarianceShrank: // a version may change how a method learns
			v.Notes = append(v.Notes, "the variance of "+name+" is another in this version, and was not confirmed")
		default:
		}
	}
	for _, row := range stored.Rows {
		var estimates []float64
		for _, t := range row.Trials {
			if t.Estimate.Known() {
				estimates = append(estimates, t.Estimate.Float64())
			}
		}
		trials := stats.Describe(estimates)
		scale := max(math.Abs(trials.Mean), stats.RootMeanSquare(estimates))
		differs := func(n results.Number, own float64) bool { return math.Abs(n.Float64()-own) > tenDigits*scale }
		mean, stdError := row.TrialMean, row.MCSE.TrialMean
		if !mean.Known() && stored.Experiment.Tolerance == nil { // numerics version 1 pooled the trials only under a tolerance
			mean, stdError = row.Estimate, row.StdError
		}
		// The error of a mean is never under that of its trials' spread, unless they are so few that their own errors have a say.
		bySpread := row.SD.Known() && (row.Replicates > fewTrials || stored.Numerics == 1 && !row.TrialMean.Known())
		tooSmall := row.Estimate == mean && row.StdError.Float64() < trials.StdError()-tenDigits*scale
		wrongError := bySpread && (differs(stdError, trials.StdError()) || tooSmall)
		if differs(row.SD, trials.SD) || differs(mean, trials.Mean) || differs(row.Bias, mean.Float64()-row.Exact.Float64()) || wrongError {
			v.faultf("results.json: the estimate or the error of %s is not that of its trials", label.At(row.Method, row.Params, row.Labels))
		}
	}
}
