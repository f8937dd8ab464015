// Package verify runs a stored experiment again, and holds the stored files against what it gives.
//
// The repeat is always exact. Each difference is then a fault, unless a change since the folder's numerics version explains it:
// changes.go lists those of trials, and fields.go those of the figures that are made from trials.
// A difference that is explained so is still not confirmed, and leaves the folder only consistent.
package verify

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/run"
	"github.com/mcrun/mcrun/pkg/spec"
)

// repeat is a stored run beside a new one.
type repeat struct {
	*Verdict
	files         fs.FS
	experiment    *model.Experiment
	stored, fresh *results.Results
	rows          []rowPair
	// worst includes the agreement of every row.
	worst agreement
	// repeated counts the trials that came out as they are stored.
	repeated int
}

func (r *repeat) isOlder() bool { return r.stored.Numerics < version.Numerics }

// Folder verifies one result folder. If ctx ends, the verdict has its error.
func Folder(ctx context.Context, dir folder.Dir, options run.Options) *Verdict {
	return contained(func(v *Verdict) error { return v.checkFolder(ctx, dir, options) })
}

func (v *Verdict) checkFolder(ctx context.Context, dir folder.Dir, options run.Options) error {
	stored, err := results.ReadFolder(dir)
	if err != nil {
		return err
	}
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
	switch {
	case len(stored.Experiment.Functions) > 0:
		v.refuseGoFunctions(stored.Experiment.Functions)
	case v.Faults != nil:
		return nil
	default:
		r := &repeat{Verdict: v, files: dir, stored: stored}
		err = r.run(ctx, dir, options)
		if err != nil || r.fresh == nil {
			return err
		}
		err = r.check(encoded["trials.csv"])
		if err != nil {
			return err
		}
	}
	v.checkCurves(dir, encoded)
	v.checkTiming(stored)
	v.Typed = append(v.Typed, typedAt("description", labtext.NumbersIn(stored.Experiment.Description))...)
	v.Typed = append(v.Typed, typedAt("discussion", labtext.NumbersIn(stored.Experiment.Discussion))...)
	return v.checkReports(dir, stored, slices.Collect(maps.Keys(encoded)))
}

func (v *Verdict) refuseGoFunctions(names []string) {
	why := fmt.Sprintf("the run used %s, which the command does not have, so its trials cannot be repeated: "+
		"run that Go program again, and hold the two folders against each other with mcrun compare", label.GoFunctions(names))
	v.Faults = slices.Insert(v.Faults, 0, why)
	v.notef("only the inputs' digests were checked, and the reports against results.json")
}

// run leaves fresh nil if the folder is refuted without it.
func (r *repeat) run(ctx context.Context, dir folder.Dir, options run.Options) error {
	experiment, err := loadStored(dir, r.stored)
	if err != nil {
		return err
	}
	r.experiment = (*model.Handle)(experiment).Open()
	r.checkSizes(r.stored, r.experiment)
	if r.Faults != nil {
		return nil
	}
	r.fresh, err = run.Experiment(ctx, experiment, options)
	if err != nil {
		return err
	}
	if r.fresh.Experiment.Title == experiment.Name() { // the file has none, and its copy has another name
		r.fresh.Experiment.Title = r.stored.Experiment.Title
		r.noteTitle(dir, r.stored.Experiment.Title, "experiment.toml")
	} else {
		r.Typed = typedAt("title", labtext.NumbersIn(r.fresh.Experiment.Title))
	}
	return nil
}

// check takes trials.csv as it follows from the trials that were read.
func (r *repeat) check(encodedTrials []byte) error {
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
	storedResults, err := fs.ReadFile(r.files, "results.json")
	if err != nil {
		return err
	}
	eachDifference(storedResults, fresh["results.json"], r.judgeField)
	storedFigures, err := fs.ReadFile(r.files, "figure-data.json")
	if err != nil {
		return err
	}
	if r.Faults == nil {
		eachDifference(storedFigures, fresh["figure-data.json"], r.judgeFigureData)
	}
	r.describe()
	return nil
}

// describe says what has been checked.
func (r *repeat) describe() {
	trials := 0
	for _, row := range r.stored.Rows {
		trials += len(row.Trials)
	}
	switch {
	case r.repeated == trials:
		r.Confirmed = "its " + counted(trials, "trial")
	case r.repeated > 0:
		r.Confirmed = digits.Count(int64(r.repeated)) + " of its " + counted(trials, "trial")
	}
	howClosely := map[effect]string{
		sameBits:       "to the bit",
		lastDigits:     "in part to ten digits",
		otherOwnErrors: "in part without their own errors",
		otherDraws:     "in part or wholly by statistics",
	}
	r.Checked = append(r.Checked, "trials.csv, "+howClosely[r.worst.found], "results.json", "figure-data.json")
}

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return digits.Count(int64(count)) + " " + noun + "s"
}

// loadStored compiles a folder's copy of its experiment, with the flags of its run.
func loadStored(dir folder.Dir, stored *results.Results) (*spec.Experiment, error) {
	if _, err := snapshot.ParseOverrides(stored.Experiment.Overrides); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", dir.Path("results.json"), err)
	}
	return snapshot.OfResults(dir.Path("experiment.toml"), stored).Load()
}

// faultUnlessMissing takes the error from reading a file that a folder need not have. One that is there, but is a link or a pipe, may show anything.
func (v *Verdict) faultUnlessMissing(err error) {
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		v.faultf("%v", err)
	}
}

// checkCurves holds their CSV files against those that the stored rows give.
func (v *Verdict) checkCurves(files fs.FS, encoded map[string][]byte) {
	for _, name := range slices.Sorted(maps.Keys(encoded)) {
		if !strings.HasPrefix(name, "curve-") {
			continue
		}
		content, err := fs.ReadFile(files, name)
		v.faultUnlessMissing(err)
		if err != nil { // a folder may be handed in without them
			continue
		}
		v.noteChecked("the curves' CSV files")
		if !bytes.Equal(withUnixLineEnds(content), encoded[name]) {
			v.faultf("%s does not have the numbers of results.json", name)
		}
	}
}

func (v *Verdict) noteChecked(what string) {
	if !slices.Contains(v.Checked, what) {
		v.Checked = append(v.Checked, what)
	}
}

func withUnixLineEnds(content []byte) []byte {
	return bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n"))
}

// formWithDigest allows for a copy whose line ends have been changed, as git may do on Windows.
func formWithDigest(content []byte, digest string) (original []byte, found bool) {
	unix := withUnixLineEnds(content)
	windows := bytes.ReplaceAll(unix, []byte("\n"), []byte("\r\n"))
	for _, form := range [][]byte{content, unix, windows} {
		if source.Digest(form) == digest {
			return form, true
		}
	}
	return content, false
}

func hasDigest(content []byte, digest string) bool {
	_, found := formWithDigest(content, digest)
	return found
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
