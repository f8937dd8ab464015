package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"slices"
)

// The bounds of a walk. A course's web site delivers hand-ins as a zip file of folders with zip files.
const (
	maxFolderNesting = 40
	maxZipNesting    = 4
)

// Kind says what a Member is.
type Kind int

// The kinds.
const (
	// OfResults is a result folder, or one that has been damaged.
	OfResults Kind = iota
	// OfLab is the folder of a lab, with those of its experiments.
	OfLab
	// Unopened may hold results, but cannot be searched.
	Unopened
	// PassedOver might be a hand-in, but no results were found in it.
	PassedOver
)

// Member is one place in a tree of hand-ins.
type Member struct {
	Kind Kind
	// Path is where it is, for messages. A zip file stands for the only results in it.
	Path string
	// Err says why it is Unopened or PassedOver.
	Err error

	// Dir can be used only until the next member is asked for, since it may be the temporary copy of a zip file.
	Dir Dir
	// Labels are those of a lab's experiments.
	Labels []string
	// LeftOver says that it lies in a lab's folder and is of none of its experiments, as after a label is dropped.
	LeftOver bool
	// Aside is set if it is hidden, or lies deeper than other results on the way to it, as an archive of old ones
	// would. It is the path of the outermost folder of which that is true.
	Aside string
}

// HasResults reports whether it is the folder of an experiment or of a lab.
func (m Member) HasResults() bool { return m.Kind == OfResults || m.Kind == OfLab }

// Purpose says whether a walk is for a command that writes.
type Purpose int

const (
	// ToVerify opens zip files, and gives folders that reading does not change.
	ToVerify Purpose = iota
	// ToRender gives each zip file as a member with ErrZipped.
	ToRender
)

// ErrZipped is for a command that would write into a zip file.
var ErrZipped = errors.New("is a zip file, in which nothing can be written: unpack it first")

// Walk gives every result folder and lab at or below a path, in zip files too, and then what it has passed over.
// A member that cannot be opened hides no other.
// If there are no results at all, the only member is the path, with an error.
func Walk(path string, purpose Purpose) iter.Seq[Member] {
	return func(yield func(Member) bool) {
		w := &walk{yield: yield, purpose: purpose}
		dir, zipFile, err := openPath(path)
		switch {
		case err != nil:
			w.refuse(path, err)
		case zipFile != nil:
			defer zipFile.Close()
			w.visitZip(zipFile, path, route{isTop: true})
		default:
			w.visit(w.scan(dir, surroundings{}), route{isTop: true})
		}
		if w.given == 0 {
			w.refuse(path, noResults(path))
		}
		for _, member := range w.passedOver {
			w.give(member)
		}
	}
}

// walk is the state of one call of Walk.
// It scans a tree of folders as a whole, and then visits what it has found, one zip file at a time.
type walk struct {
	yield   func(Member) bool
	purpose Purpose
	// given counts the members so far, and stopped says that the caller wants no more.
	given   int
	stopped bool
	// passedOver are kept for the end.
	passedOver []Member
}

// route is how a visit has come to a place.
type route struct {
	// isTop is true at the path that the user named. It stays true on the way down for as long as that way does not
	// fork, so a folder that merely wraps the hand-ins changes nothing.
	isTop bool
	// zips counts the zip files that it lies in.
	zips int
	// allowance is how much may still be unpacked from the outermost of those zip files, and from all within it.
	allowance *allowance
}

// give hands a member to the caller of Walk, unless that has stopped its loop.
func (w *walk) give(m Member) {
	w.given++
	if !w.stopped {
		w.stopped = !w.yield(m)
	}
}

func (w *walk) refuse(path string, err error) { w.give(Member{Kind: Unopened, Path: path, Err: err}) }

// visit gives the members at a place and below it.
func (w *walk) visit(p *place, at route) {
	givenAtStart := w.given
	for _, member := range p.members {
		w.give(member)
	}

	below := at
	below.isTop = at.isTop && len(p.members)+len(p.branches) == 1
	rest := p.rest
	for _, b := range p.branches {
		if w.stopped {
			return
		}
		before := w.given
		if b.place != nil {
			w.visit(b.place, below)
		} else {
			w.visitZipIn(p.dir, b.entry.Name(), below)
		}
		if w.given == before { // it has had no results after all
			rest = append(rest, b.entry)
		}
	}

	if w.given == givenAtStart {
		return // there are no results here, so the folder above passes over this one as a whole
	}
	isBatch := at.isTop && !below.isTop // the hand-ins lie side by side here
	slices.SortFunc(rest, byName)
	for _, entry := range rest {
		if p.isWorthNaming(entry, at.isTop, isBatch) {
			w.passOver(p.dir, entry)
		}
	}
}

func (w *walk) passOver(dir Dir, entry fs.DirEntry) {
	member := Member{Kind: PassedOver, Path: dir.Path(entry.Name()), Err: whyPassedOver(entry)}
	w.passedOver = append(w.passedOver, member)
}

func (w *walk) visitZipIn(dir Dir, name string, at route) {
	file, err := dir.openFile(name)
	if err != nil {
		w.refuse(dir.Path(name), err)
		return
	}
	defer file.Close()
	w.visitZip(file, dir.Path(name), at)
}

// visitZip unpacks a zip file, gives the members in it, and removes the unpacked copy again.
func (w *walk) visitZip(file *os.File, path string, at route) {
	if w.purpose == ToRender {
		w.refuse(path, fmt.Errorf("%s %w", path, ErrZipped))
		return
	}
	if at.zips == maxZipNesting {
		const format = "it lies within %d zip files, and mcrun opens no more: unpack the outer one first"
		w.refuse(path, fmt.Errorf(format, maxZipNesting))
		return
	}

	if at.zips == 0 {
		at.allowance = newAllowance()
	}
	at.zips++
	unpacked, err := unpackTemporarily(file, path, at.allowance)
	if err != nil {
		w.refuse(path, err)
		return
	}
	defer os.RemoveAll(unpacked.named)

	content := w.scan(unpacked, surroundings{})
	only := content.onlyMember()
	if only != nil {
		only.Path = path
	}
	w.visit(content, at)
}
