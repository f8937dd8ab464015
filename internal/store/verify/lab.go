package verify

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/lab"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/labs"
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
	stored, err := labs.Read(dir)
	if err != nil {
		return err
	}
	if !hasDigest(stored.Content, stored.Index.SHA256) {
		v.faultf("%s is not the file that %s says the report was made from", folder.LabSource, folder.LabIndex)
	}
	for _, image := range stored.Index.Images {
		if !hasDigest(stored.Report.Images[image.Path].Content, image.SHA256) {
			v.faultf("%s is not the image that %s says the report was made from", image.Stored, folder.LabIndex)
		}
	}
	texts, err := stored.Report.Texts()
	if err != nil {
		return err
	}
	check := reportCheck{files: dir, texts: texts, numerics: firstLabLayout, compare: (*Verdict).checkProse}
	for _, r := range stored.Report.Results {
		check.numerics = max(check.numerics, r.Numerics)
	}
	found, err := check.run(v)
	if err != nil {
		return err
	}
	v.describeLab(stored.Report.Document, found)
	return nil
}

// describeLab says what has been checked in the reports that were found, and what cannot be.
func (v *Verdict) describeLab(document *lab.Document, found []string) {
	for _, f := range []reportFormat{markdownFormat, htmlFormat} {
		if !slices.Contains(found, f.file) {
			v.notef("it has no %s", f.file)
		}
	}
	experiments := "its " + counted(len(document.Experiments()), "experiment")
	inlineValues := counted(len(lab.Each[*lab.Quote](document)), "inline value")
	switch {
	case v.Unconfirmed != nil:
	case found == nil:
		v.Confirmed = experiments + ", but no report was checked"
	default:
		v.Confirmed = experiments + " and " + inlineValues
	}
	if found != nil {
		v.noteChecked(fmt.Sprintf("the inline values, tables and warnings of %s, against %s and the results", source.Join(found, "and"), folder.LabSource))
		v.Unchecked = append(v.Unchecked, "the images of figures")
	}
	for _, number := range document.TypedNumbers() {
		v.Typed = append(v.Typed, TypedNumber{fmt.Sprintf("%s:%d", folder.LabSource, number.At.Line()), number.Text})
	}
}

var (
	pageHead = regexp.MustCompile(`(?s)^.*?</head>`)
	// A warning is a quotation. An editor may have wrapped its lines.
	quotation = regexp.MustCompile(`(?m)^ *> .*$|(?s:<blockquote>.*?</blockquote>)`)
	quoteSign = regexp.MustCompile(`(?m)^[ >]+`)
)

// checkProse demands every number, table and warning. Other words may be mended, but the reader is told.
func (v *Verdict) checkProse(f reportFormat, own, fresh string) {
	if layoutOf(own) < firstLabLayout {
		v.faultf("%s lacks the mark of the layout that mcrun wrote it in", f.file)
		return
	}
	whole, wanted := own, fresh
	if f.file == htmlFormat.file {
		own, fresh = pageHead.ReplaceAllString(own, ""), pageHead.ReplaceAllString(fresh, "")
		own, fresh = strings.ReplaceAll(own, "</t", " </t"), strings.ReplaceAll(fresh, "</t", " </t") // cells stay apart
	}
	words := func(markup string) string { return f.text(quoteSign.ReplaceAllString(markup, "")) }
	notes, known := quotation.FindAllString(fresh, -1), len(v.Faults)
	if own, fresh = words(own), words(fresh); !v.checkNumbers(f.file, own, fresh) {
		return
	}
	v.checkReport(f, whole, wanted)
	for _, note := range notes {
		if !strings.Contains(own, words(note)) {
			v.faultf("%s lacks the note %q", f.file, brief(words(note)))
		}
	}
	if own != fresh && len(v.Faults) == known {
		at := 0
		for at < min(len(own), len(fresh)) && own[at] == fresh[at] {
			at++
		}
		v.Notes = append(v.Notes, fmt.Sprintf("%s has the right numbers, but other words than the lab gives, first in %q for %q", f.file, around(own, at), around(fresh, at)))
	}
}

// checkNumbers reports whether two texts have the same ones in the same order, and tells of the first that differs.
func (v *Verdict) checkNumbers(file, own, fresh string) bool {
	a, b := numberPattern.FindAllStringIndex(own, -1), numberPattern.FindAllStringIndex(fresh, -1)
	a, b = append(a, []int{len(own), len(own)}), append(b, []int{len(fresh), len(fresh)})
	for i := range min(len(a), len(b)) {
		if own[a[i][0]:a[i][1]] != fresh[b[i][0]:b[i][1]] {
			v.faultf("%s: %q should read %q", file, around(own, a[i][0]), around(fresh, b[i][0]))
			return false
		}
	}
	return true
}

// around returns some words on both sides of a place.
func around(text string, at int) string {
	start := strings.LastIndexAny(text[:at], " \n") + 1
	before, after := strings.Fields(text[max(0, start-200):start]), strings.Fields(text[start:min(len(text), at+200)])
	return strings.ToValidUTF8(strings.Join(slices.Concat(before[max(0, len(before)-5):], after[:min(len(after), 6)]), " "), "")
}
