package verify

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file tells what the version of a folder means for it, such as a fault that mcrun has since corrected.

// Superseded says why the results in a folder may be wrong, without running them.
// It is empty if no correction concerns them, or if they cannot be read.
func Superseded(dir folder.Dir) string {
	stored, err := results.ReadFolder(dir)
	if err != nil || stored.Numerics >= version.Numerics {
		return ""
	}
	experiment, err := input.OfResults(dir, stored)
	if err != nil {
		return ""
	}
	return correctedSince(input.Model(experiment), stored)
}

// correctedSince tells of the corrections that concern an experiment and are newer than its stored results.
// It returns "" if there are none.
func correctedSince(experiment *model.Experiment, stored *results.Results) string {
	why := experiment.Corrections.Since(stored.Numerics)
	if why == "" {
		return ""
	}
	return fmt.Sprintf("its results have numerics version %d, and may be wrong: %s. Run the experiment again",
		stored.Numerics, why)
}

// explainVersion tells the reader if the folder comes from another numerics version. That is needed to weigh the
// differences that were found, so it goes before the first fault or, if there is none, before the first note.
func (r *repeat) explainVersion() {
	if r.stored.Numerics == version.Numerics {
		return
	}
	explanation := r.versionExplanation()
	switch {
	case r.Faults != nil:
		r.Faults = slices.Insert(r.Faults, 0, explanation)
	case r.Unconfirmed != nil || !r.isOlder():
		r.Notes = slices.Insert(r.Notes, 0, explanation)
	}
}

// versionExplanation says whether the difference of versions can account for what was found.
func (r *repeat) versionExplanation() string {
	claim := fmt.Sprintf("the folder claims numerics version %d, and this mcrun has %d",
		r.stored.Numerics, version.Numerics)
	correction := correctedSince(r.experiment, r.stored)
	switch {
	case !r.isOlder():
		return claim + ", so it was held to the bit. If a newer mcrun wrote it, verify it with that"
	case correction != "" && (r.Faults != nil || r.worst.found == otherDraws):
		// This is told even if chance could explain the difference.
		return correction
	case r.Faults == nil:
		return claim + ". An edit can pass for such a difference"
	}

	var causes []string
	if hasCorrectedMethod(r.experiment, r.stored.Numerics) {
		causes = append(causes, "A method of it has been corrected since, so run it again")
	}
	if r.stored.Numerics == 1 && len(r.fresh.Experiment.Data) > 0 {
		causes = append(causes, "That version could misread the header or a column of a data file")
	}
	if causes == nil {
		return claim + ", but no change between them explains what follows"
	}
	return claim + ". " + strings.Join(causes, ". ") + "; no other change explains what follows"
}
