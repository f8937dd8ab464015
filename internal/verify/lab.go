package verify

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
)

// Lab holds a lab's report against its text and its stored results. Folder verifies those, and blocks has its grade for each label.
func Lab(dir folder.Dir, blocks map[string]Grade) *Verdict {
	return contained(func(v *Verdict) error {
		v.restOn(blocks)
		err := v.checkLab(dir)
		if err != nil { // what a lab's folder lacks or contradicts, it cannot vouch for
			v.faultf("%v", err)
		}
		return nil
	})
}

// restOn makes a lab no better than the worst of its blocks.
func (v *Verdict) restOn(blocks map[string]Grade) {
	var consistent, refuted []string
	for _, label := range slices.Sorted(maps.Keys(blocks)) {
		switch blocks[label] {
		case Verified:
		case Consistent:
			consistent = append(consistent, label)
		case Refuted, Unreadable:
			refuted = append(refuted, label)
		}
	}
	if consistent != nil {
		v.leaveUnconfirmed(fmt.Sprintf("%s (%s)", counted(len(consistent), "block"), strings.Join(consistent, ", ")), "")
	}
	if refuted != nil {
		v.faultf("it rests on %s", source.Join(refuted, "and"))
	}
}

// firstLabLayout is the oldest in which a lab has been written.
const firstLabLayout = 2

func (v *Verdict) checkLab(dir folder.Dir) error {
	stored, err := lab.Read(dir)
	if err != nil {
		return err
	}
	v.checkKeys(dir, folder.LabIndex)
	v.checkDigests(stored)
	v.checkLabels(dir, stored)
	texts, err := stored.Report.Texts()
	if err != nil {
		return err
	}
	blocks := stored.Report.Results
	check := reportCheck{files: dir, texts: texts, needed: texts, results: slices.Collect(maps.Values(blocks)), oldestLayout: firstLabLayout}
	for _, number := range stored.Report.TypedNumbers() {
		v.Typed = append(v.Typed, TypedNumber{fmt.Sprintf("%s:%d", folder.LabSource, number.At.Line()), number.Text})
	}
	found, err := check.run(v)
	if err != nil {
		return err
	}
	v.describeLab(stored.Report.Document, found)
	v.describeFlags(dir, &stored.Report)
	known := []string{folder.LabSource, folder.LabIndex, "images", "figures"}
	v.noteOtherFiles(dir, slices.Concat(known, slices.Collect(maps.Keys(texts))))
	return nil
}

func (v *Verdict) checkDigests(stored *lab.Stored) {
	if !hasDigest(stored.Content, stored.Index.SHA256) {
		v.faultf("%s is not the file that %s says the report was made from: if you have edited it, mcrun report brings the folder up to date",
			folder.LabSource, folder.LabIndex)
	}
	for _, image := range stored.Index.Images {
		if !hasDigest(stored.Report.Images[image.Path].Content, image.SHA256) {
			v.faultf("%s is not the image that %s says the report was made from", image.Stored, folder.LabIndex)
		}
	}
	for _, entry := range stored.Index.Experiments {
		r := stored.Report.Results[entry.Label]
		// Another version encodes its results otherwise, and mcrun report empties the digest of any that the lab's run did not make.
		isOwn := r != nil && entry.SHA256 != "" && stored.Index.Version == version.Number && r.Numerics == version.Numerics
		if isOwn && lab.Digest(withOriginalInputs(r)) != entry.SHA256 {
			v.faultf("%s does not hold the results that %s says the report was made from: run the lab again", entry.Label, folder.LabIndex)
		}
	}
}

// withOriginalInputs undoes a change of their line ends.
func withOriginalInputs(r *results.Results) *results.Results {
	original := *r
	original.Source, _ = formWithDigest(r.Source, r.Experiment.SHA256)
	original.Experiment.Data = slices.Clone(r.Experiment.Data)
	for i, data := range r.Experiment.Data {
		original.Experiment.Data[i].Content, _ = formWithDigest(data.Content, data.SHA256)
	}
	return &original
}

var wholeRelease = regexp.MustCompile(`^` + releasePattern + `$`)

// checkLabels looks at the texts of lab.json that the report shows.
func (v *Verdict) checkLabels(dir folder.Dir, stored *lab.Stored) {
	index, title := stored.Index, stored.Report.Document.Title
	if !wholeRelease.MatchString(index.Version) {
		v.faultf("%s: the version is %q, which no mcrun has written", folder.LabIndex, brief(index.Version))
	}
	difference := fmt.Sprintf("%s: the title is %q, but %s gives %q", folder.LabIndex, brief(index.Title), folder.LabSource, brief(title))
	switch {
	case title == "":
		v.noteTitle(dir, index.Title, folder.LabSource)
	case title == index.Title:
	case index.Version == version.Number:
		v.faultf("%s", difference)
	default:
		v.leaveUnconfirmed("the title", difference)
	}
}

// describeLab says what the verdict rests on, given the reports that were found.
func (v *Verdict) describeLab(document *labtext.Document, found []string) {
	for _, name := range reportFiles {
		if !slices.Contains(found, name) {
			v.notef("it has no %s", name)
		}
	}
	experiments := "its " + counted(len(document.Experiments()), "experiment")
	inlineValues := counted(len(labtext.Each[*labtext.Quote](document)), "inline value")
	switch {
	case v.Unconfirmed != nil:
	case found == nil:
		v.Confirmed = experiments + ", but no report was checked"
	default:
		v.Confirmed = experiments + " and " + inlineValues
	}
}

// describeFlags names them once if one run gave them to all the blocks. Else only each block's own command can repeat it.
func (v *Verdict) describeFlags(dir folder.Dir, report *render.Lab) {
	all, isOneRun := report.Flags()
	if isOneRun {
		v.Flags = flagsOf(all)
		v.Rerun = rerunCommand(dir, folder.LabSource, all)
		return
	}
	var ofBlocks []string
	for _, label := range report.Labels() {
		flags := flagsOf(report.Results[label].Experiment.Overrides)
		ofBlocks = append(ofBlocks, cmp.Or(flags, "none")+" in "+label)
	}
	v.Flags = strings.Join(ofBlocks, "; ")
}
