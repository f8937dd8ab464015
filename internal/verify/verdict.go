package verify

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/mcrun/mcrun/pkg/results"
)

// Grade is how far a folder can be trusted. The greater is the worse.
type Grade int

// The grades.
const (
	// Verified says that all that was checked is as a new run gives it.
	Verified Grade = iota
	// Consistent says that nothing was refuted, but that something differs which another version of mcrun may have
	// written. A folder says itself which version wrote it, so an edit can pass for such a difference.
	Consistent
	// Refuted says that something is not as any version would write it.
	Refuted
	// Unreadable says that the check could not be made.
	Unreadable
)

// Verdict is what a verification has found.
type Verdict struct {
	// Err says why the folder could not be read.
	Err error
	// Faults has a sentence for each stored thing that is refuted.
	Faults []string
	// Unconfirmed names the things that differ, but that another version may have written as they are.
	Unconfirmed []string
	// Notes give an example of each of those, and tell of lesser things.
	Notes []string

	// Confirmed says what the check rests on, as in "its 600 trials".
	Confirmed string
	// Checked names the parts of the folder that were looked at.
	Checked []string
	// Unchecked names those that were not.
	Unchecked []string
	// Edited names the reports whose prose is not all mcrun's.
	Edited []string
	// Typed has the numbers of the prose, which no run has computed.
	Typed []TypedNumber

	// Flags has those of the run, or of each of a lab's experiments if they differ.
	Flags string
	// Rerun is the command that repeats the run in its folder, if one does.
	Rerun string
	// Comparison is set if the trials of some rows could not be repeated. It has those rows.
	Comparison *results.Comparison

	// repeated has the results of the new run, if there was one.
	repeated *results.Results
}

// Grade sums it up.
func (v *Verdict) Grade() Grade {
	switch {
	case v.Err != nil:
		return Unreadable
	case len(v.Faults) > 0:
		return Refuted
	case len(v.Unconfirmed) > 0:
		return Consistent
	}
	return Verified
}

func (v *Verdict) faultf(format string, args ...any) {
	v.Faults = append(v.Faults, fmt.Sprintf(format, args...))
}

// faultUnlessMissing takes the error from reading a file that a folder need not have.
// One that is there, but is a link or a pipe, may show anything.
func (v *Verdict) faultUnlessMissing(err error) {
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		v.faultf("%v", err)
	}
}

// notef says a thing once.
func (v *Verdict) notef(format string, args ...any) {
	note := fmt.Sprintf(format, args...)
	if !slices.Contains(v.Notes, note) {
		v.Notes = append(v.Notes, note)
	}
}

func (v *Verdict) noteChecked(what string) {
	if !slices.Contains(v.Checked, what) {
		v.Checked = append(v.Checked, what)
	}
}

func (v *Verdict) noteTyped(place string, numbers []string) {
	for _, number := range numbers {
		v.Typed = append(v.Typed, TypedNumber{Place: place, Text: number})
	}
}

// leaveUnconfirmed is the only way to let a difference pass that is more than wording or a processor's rounding.
// So whatever a folder claims of its version, it is verified only if it has needed no allowance for that.
// Of each thing, only the first example is kept.
func (v *Verdict) leaveUnconfirmed(what, example string) {
	if slices.Contains(v.Unconfirmed, what) {
		return
	}
	v.Unconfirmed = append(v.Unconfirmed, what)
	if example != "" {
		v.notef("%s", example)
	}
}

// contained makes the verdict of a check that may fail or panic, so that one damaged folder does not end a batch.
func contained(check func(*Verdict) error) (v *Verdict) {
	defer func() {
		recovered := recover()
		if recovered != nil {
			const format = "internal error: %v; the folder may be damaged, but please report this fault in mcrun"
			v = &Verdict{Err: fmt.Errorf(format, recovered)}
		}
	}()

	v = &Verdict{}
	err := check(v)
	if err != nil {
		return &Verdict{Err: err}
	}
	return v
}
