package folder

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
)

// This file finds the result folders, labs and zip files in one tree of folders. It returns that tree without the
// parts in which there are none.

// place is a folder with all that has been found in it.
type place struct {
	dir Dir
	// members are what the folder is itself. There are two if a lab and an experiment were unpacked into it.
	members []Member
	// branches are the entries that lead to further members, or may.
	branches []branch
	// rest has the other entries.
	rest []fs.DirEntry
}

// branch is an entry that leads to further members, or may: a folder or a zip file.
// A zip file has no place, since it is unpacked only when the walk visits it.
type branch struct {
	entry fs.DirEntry
	place *place
}

// surroundings is what a scan has met on its way to a folder.
type surroundings struct {
	// depth counts the folders since the top of the tree.
	depth int
	// inLab says that the folder lies directly in a lab's.
	inLab bool
	// private says that the folder is hidden, or lies within a result folder.
	// In such a folder, a link to elsewhere is taken for a part of someone's tools, and not for a hand-in.
	private bool
}

// scan searches a folder and all the folders below it.
// It follows no link. A link that stays within its folder leads to what is scanned anyway, under its true path.
func (w *walk) scan(dir Dir, around surroundings) *place {
	if w.purpose == ToVerify {
		dir.onStaged = refuseStaged
	}
	p := &place{dir: dir, members: membersAt(dir, around)}
	if around.depth > maxFolderNesting {
		err := fmt.Errorf("it lies over %d folders deep, and mcrun searches no further: "+
			"name it, or a folder nearer to it", maxFolderNesting)
		p.members = []Member{{Kind: Unopened, Path: dir.String(), Err: err}}
		return p
	}

	var experimentFolders []string // those that belong to a lab in this folder
	for _, member := range p.members {
		for _, label := range member.Labels {
			experimentFolders = append(experimentFolders, dir.ListedName(label))
		}
	}
	within := surroundings{
		depth:   around.depth + 1,
		inLab:   experimentFolders != nil,
		private: around.private || p.members != nil,
	}

	for _, entry := range dir.List() {
		if isMetadata(entry.Name()) {
			continue
		}
		isOfLab := slices.Contains(experimentFolders, entry.Name())
		w.scanEntry(p, entry, within, isOfLab)
	}
	p.setDeeperAside()
	return p
}

// scanEntry adds an entry to the branches of a place, or to its rest.
func (w *walk) scanEntry(p *place, entry fs.DirEntry, around surroundings, isOfLab bool) {
	inner := p.dir.Sub(entry.Name())
	around.private = around.private || isHidden(entry)
	found := &place{dir: inner}
	switch {
	case entry.IsDir():
		found = w.scan(inner, around)
	case isZip(entry):
		p.branches = append(p.branches, branch{entry: entry})
		return
	case isLink(entry) && !around.private && inner.isLinkToFolderOutside():
		// It may be a hand-in, so it is listed. Whoever reads it then gets the error that it leads out.
		found.members = []Member{{Kind: OfResults, Path: inner.String(), Dir: inner}}
	}

	if isOfLab { // its results are dealt with as a part of the lab, and not once more on their own
		found.members = slices.DeleteFunc(found.members, func(m Member) bool { return m.Kind == OfResults })
	}
	switch {
	case len(found.members)+len(found.branches) > 0:
		p.branches = append(p.branches, branch{entry, found})
	case !isOfLab:
		p.rest = append(p.rest, entry)
	}
}

// membersAt returns what a folder is itself: a lab's folder, a result folder, both or neither.
func membersAt(dir Dir, around surroundings) (members []Member) {
	finished := dir.AsIfFinished()
	if finished.looksLikeLab() {
		members = append(members,
			Member{Kind: OfLab, Path: dir.String(), Dir: dir, Labels: finished.labels()})
	}
	if finished.looksLikeResults() {
		members = append(members, Member{Kind: OfResults, Path: dir.String(), Dir: dir, LeftOver: around.inLab})
	}
	return members
}

// setDeeperAside sets Member.Aside in the branches that are probably not the work that was handed in.
// Those are the hidden ones, and those whose results lie deeper than the nearest results:
//
//	ann/tail/results.json        the nearest
//	ann/old/tail/results.json    set aside, under ann/old
func (p *place) setDeeperAside() {
	hasOwnResults := p.members != nil
	hasDirectResults := slices.ContainsFunc(p.branches, branch.holdsResultsDirectly)
	for _, b := range p.branches {
		if b.place == nil {
			continue
		}
		isDeeper := hasOwnResults || (hasDirectResults && !b.holdsResultsDirectly())
		if isDeeper || isHidden(b.entry) {
			b.place.setAside(b.place.dir.String())
		}
	}
}

// holdsResultsDirectly reports whether the branch is a visible folder that is itself a member.
func (b branch) holdsResultsDirectly() bool {
	return b.place != nil && b.place.members != nil && !isHidden(b.entry)
}

func (p *place) setAside(outermost string) {
	for i := range p.members {
		p.members[i].Aside = outermost
	}
	for _, b := range p.branches {
		if b.place != nil {
			b.place.setAside(outermost)
		}
	}
}

// onlyMember returns the one member at or below the place.
// It returns nil if there are none or several, or if a zip file leaves their number unknown.
func (p *place) onlyMember() *Member {
	switch {
	case len(p.members)+len(p.branches) != 1:
		return nil
	case len(p.members) == 1:
		return &p.members[0]
	case p.branches[0].place == nil:
		return nil
	}
	return p.branches[0].place.onlyMember()
}

func isHidden(entry fs.DirEntry) bool { return strings.HasPrefix(entry.Name(), ".") }

func isLink(entry fs.DirEntry) bool { return entry.Type()&fs.ModeSymlink != 0 }

func isZip(entry fs.DirEntry) bool {
	return !entry.IsDir() && strings.EqualFold(filepath.Ext(entry.Name()), ".zip")
}
