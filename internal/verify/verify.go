// Package verify runs a stored experiment again, and holds the stored files against what that gives.
//
// A run is a function of its input and its seed, so the repeat is exact, and a folder is checked link by link:
//
//	experiment.toml and its data   have the digests that results.json records    stored.go
//	trials.csv                     has the trials of the new run                 trials.go
//	results.json                   has the fields of the new run                 fields.go
//	summary.csv                    has the rows of results.json                  stored.go
//	timing.json                    follows from its own times                    timing.go
//	the reports                    say all that results.json gives               reports.go
//
// Each difference is a fault, unless a change since the folder's numerics version explains it: trialchanges.go lists
// the changes to trials, and fieldchanges.go those to the figures that are made from trials. A difference that is
// explained so is still not confirmed, and leaves the folder only Consistent.
//
// The folder may be a stranger's. Nothing outside it is read, and nothing is written.
package verify

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
)

// checkFolder checks the result folder of one experiment. An error says that the check could not be made.
func (v *Verdict) checkFolder(ctx context.Context, dir folder.Dir, runAgain RunFunc) error {
	stored, err := results.ReadFolder(dir)
	if err != nil {
		return err
	}
	// These are the files as they follow from what has been read. The folder's own may have more in them.
	encoded, err := stored.Encode()
	if err != nil {
		return err
	}

	if stored.Numerics < 1 {
		v.faultf("results.json: numerics is %d, which no mcrun has written", stored.Numerics)
	}
	v.Flags = flagsOf(stored.Experiment.Overrides)
	v.Rerun = rerunCommand(dir, "experiment.toml", stored.Experiment.Overrides)
	v.checkKeys(dir, "results.json", "figure-data.json", "timing.json")
	v.checkInputs(stored)

	if len(stored.Experiment.Functions) > 0 {
		v.refuseGoFunctions(stored.Experiment.Functions)
	} else {
		r := &repeat{Verdict: v, dir: dir, stored: stored}
		err = r.runUnlessRefuted(ctx, runAgain)
		if err != nil || r.fresh == nil {
			return err
		}
		err = r.compare(encoded["trials.csv"])
		if err != nil {
			return err
		}
		v.repeated = r.fresh
	}

	v.checkCurves(dir, encoded)
	isOlder := stored.Numerics < version.Numerics
	isUsersOwn := isOlder && !dir.HasOwnSummary()
	if isUsersOwn { // that release wrote none, so it is listed among the other files
		delete(encoded, folder.SummaryFile)
	} else {
		v.checkSummary(dir, encoded[folder.SummaryFile], isOlder)
	}
	v.checkTiming(stored)
	v.noteTyped("description", labtext.NumbersIn(stored.Experiment.Description))
	v.noteTyped("discussion", labtext.NumbersIn(stored.Experiment.Discussion))
	return v.checkReports(dir, stored, slices.Collect(maps.Keys(encoded)))
}

func (v *Verdict) refuseGoFunctions(names []string) {
	why := fmt.Sprintf("the run used %s, which the command does not have, so its trials cannot be repeated: "+
		"run that Go program again, and hold the two folders against each other with mcrun compare",
		label.GoFunctions(names))
	v.Faults = slices.Insert(v.Faults, 0, why)
	v.notef("only the inputs' digests were checked, and the reports against results.json")
}

// repeat is a stored run beside a new one. What it finds goes into its Verdict.
type repeat struct {
	*Verdict
	dir folder.Dir
	// experiment is compiled from the folder's copy of its input.
	experiment *model.Experiment
	// stored are the folder's results, and fresh those of the new run.
	stored *results.Results
	fresh  *results.Results

	// rows pairs the rows of the two, and worst is the least agreement among those pairs.
	rows  []rowPair
	worst agreement
	// sameTrials counts the trials that came out as they are stored.
	sameTrials int
}

func (r *repeat) isOlder() bool { return r.stored.Numerics < version.Numerics }

// runUnlessRefuted leaves fresh nil if the folder has a fault that needs no run.
func (r *repeat) runUnlessRefuted(ctx context.Context, runAgain RunFunc) error {
	if r.Faults != nil {
		return nil
	}
	experiment, err := input.OfResults(r.dir, r.stored)
	if err != nil {
		return err
	}
	r.experiment = input.Model(experiment)
	r.checkSizes(r.stored, r.experiment)
	if r.Faults != nil {
		return nil
	}

	r.fresh, err = runAgain(ctx, filepath.Base(r.dir.String()), experiment)
	if err != nil {
		return err
	}

	// A file without a title goes by its name, and its copy in the folder has another name.
	hasOwnTitle := r.fresh.Experiment.Title != experiment.Name()
	if hasOwnTitle {
		r.noteTyped("title", labtext.NumbersIn(r.fresh.Experiment.Title))
	} else {
		r.fresh.Experiment.Title = r.stored.Experiment.Title
		r.noteTitle(r.dir, r.stored.Experiment.Title, "experiment.toml")
	}
	return nil
}

// compare holds the folder against the new run. It takes trials.csv as it follows from the trials that were read.
func (r *repeat) compare(encodedTrials []byte) error {
	defer r.explainVersion()
	if !slices.EqualFunc(r.stored.Rows, r.fresh.Rows, sameRow) {
		r.faultf("results.json has other rows than experiment.toml gives")
		return nil
	}

	r.checkTrials()
	if r.isOlder() {
		r.checkOwnSummaries()
	}
	err := r.checkTrialsFile(encodedTrials)
	if err != nil {
		return err
	}

	fresh, err := r.fresh.Encode()
	if err != nil {
		return err
	}
	storedResults, err := fs.ReadFile(r.dir, "results.json")
	if err != nil {
		return err
	}
	eachDifference(storedResults, fresh["results.json"], r.checkField)

	storedFigures, err := fs.ReadFile(r.dir, "figure-data.json")
	if err != nil {
		return err
	}
	if r.Faults == nil {
		eachDifference(storedFigures, fresh["figure-data.json"], r.checkFigureData)
	}

	r.describe()
	return nil
}

// closeness completes "trials.csv was checked …".
var closeness = map[effect]string{
	sameBits:       "to the bit",
	lastDigits:     "in part to ten digits",
	otherOwnErrors: "in part without their own errors",
	otherDraws:     "in part or wholly by statistics",
}

// describe says what has been checked.
func (r *repeat) describe() {
	trials := 0
	for _, row := range r.stored.Rows {
		trials += len(row.Trials)
	}
	switch {
	case r.sameTrials == trials:
		r.Confirmed = "its " + plural.Count(trials, "trial")
	case r.sameTrials > 0:
		r.Confirmed = digits.Count(int64(r.sameTrials)) + " of its " + plural.Count(trials, "trial")
	}
	r.Checked = append(r.Checked, "trials.csv, "+closeness[r.worst.found], "results.json", "figure-data.json")
}
