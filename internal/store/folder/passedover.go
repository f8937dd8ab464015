package folder

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
)

// This file decides which entries without results a walk names, lest a hand-in among them go unnoticed.

var (
	archiveEndings  = []string{"zip", "7z", "rar", "tar", "tgz", "gz", "bz2", "xz", "zst"}
	documentEndings = []string{"html", "htm", "pdf", "doc", "docx", "odt"}
	// ownEntries are what long runs keep in a result folder.
	ownEntries = []string{"shards", "slurm"}
	// systemFiles are left in any folder by Windows.
	systemFiles = []string{"thumbs.db", "desktop.ini"}
)

// isWorthNaming is for an entry beside or above some results. Among several hand-ins, anything may be one more.
// Beside a single one lie its sources and its data, which are not worth a line each.
func (p *place) isWorthNaming(entry fs.DirEntry, isTop, isBatch bool) bool {
	name := entry.Name()
	isReport := name == "report.html" || name == "report.md"
	liesAboveResults := isTop && p.members == nil
	switch {
	case isHidden(entry) || slices.Contains(systemFiles, strings.ToLower(name)) || p.isOwn(name):
		return false
	case isBatch || isReport:
		return true
	case entry.IsDir() || isZip(entry):
		return liesAboveResults
	}
	return hasEnding(name, archiveEndings) || liesAboveResults && hasEnding(name, documentEndings)
}

// isOwn reports whether mcrun has put an entry there.
func (p *place) isOwn(name string) bool {
	if name == IndexFile {
		return p.dir.HasIndex()
	}
	if p.members == nil && !p.dir.holdsResults() {
		return false
	}
	return slices.Contains(slices.Concat(fixedNames(), ownEntries), name) ||
		strings.HasPrefix(name, "curve-") || strings.Contains(name, editedMark)
}

// hasEnding looks at each of a name's endings, since a browser adds one to a download that is not complete.
func hasEnding(name string, endings []string) bool {
	parts := strings.Split(strings.ToLower(name), ".")
	return slices.ContainsFunc(parts[1:], func(part string) bool { return slices.Contains(endings, part) })
}

func whyPassedOver(entry fs.DirEntry) error {
	switch {
	case isLink(entry):
		return errors.New("it is a link, which mcrun does not follow")
	case entry.IsDir() || isZip(entry):
		return errors.New("it holds no results.json of mcrun, unless in an archive other than a zip file")
	case hasEnding(entry.Name(), archiveEndings):
		return errors.New("mcrun opens no archives but .zip files: unpack it first")
	}
	return errors.New("it is a file that belongs to no result folder, so nothing in it was checked")
}
