package folder

import (
	"errors"
	"fmt"
	"iter"
	"path"
)

// Limits on a search for hand-ins. A course's web site delivers them as a zip file of folders with zip files.
const (
	maxFolderNesting = 4
	maxZipNesting    = 2
)

// Member is one place in a batch of hand-ins. It has either Found or Err, or neither if it holds no results.
type Member struct {
	// Path is where it is, for messages.
	Path string
	// Found is good until the next member is asked for.
	Found *Found
	// Err says why it cannot be opened.
	Err error
}

// Zips says what a search does with the zip files in a folder.
type Zips bool

// A zip file that is not opened is a member with ErrZipped.
const (
	OpenZips  Zips = true
	LeaveZips Zips = false
)

// ErrZipped is for a command that would write into a zip file.
var ErrZipped = errors.New("is a zip file, in which nothing can be written: unpack it first")

// FindAll gives what Find does, and then what lies deeper: in the other folders, and in zip files, which it unpacks one at a time.
// A member that cannot be opened hides no other. If there are no results at all, the only member is the path, with an error.
func FindAll(path string, zips Zips) iter.Seq[Member] {
	return func(yield func(Member) bool) {
		found, err := searchPath(path)
		if err != nil {
			yield(Member{Path: path, Err: err})
			return
		}
		if found.Zipped() && zips == LeaveZips {
			found.Close()
			yield(Member{Path: path, Err: fmt.Errorf("%s %w", path, ErrZipped)})
			return
		}
		b := batch{yield: yield, zips: zips}
		empty := b.visit(path, found, nesting{})
		if b.given == 0 {
			b.give(Member{Path: path, Err: noResults(path)})
			return
		}
		for _, path := range empty {
			b.give(Member{Path: path})
		}
	}
}

// batch is a search in progress.
type batch struct {
	yield   func(Member) bool
	zips    Zips
	given   int
	stopped bool
}

// nesting counts the folders and zip files that a search has entered.
type nesting struct{ folders, zips int }

func (b *batch) give(m Member) {
	b.given++
	if !b.stopped {
		b.stopped = !b.yield(m)
	}
}

// visit gives what was found at a place and below it, and closes it. It returns the places directly below that hold nothing.
func (b *batch) visit(place string, found *Found, depth nesting) (empty []string) {
	defer found.Close()
	if found.Zipped() {
		depth.zips++
	}
	depth.folders++
	if !found.isEmpty() {
		b.give(Member{Path: place, Found: found})
	}
	for _, dir := range found.folders {
		before := b.given
		if !b.stopped && depth.folders <= maxFolderNesting {
			b.visit(dir.String(), search(dir, path.Base(dir.inner)), depth)
		}
		if b.given == before {
			empty = append(empty, dir.String())
		}
	}
	for _, zip := range found.zips {
		before := b.given
		if !b.stopped {
			b.visitZip(zip, depth)
		}
		if b.given == before {
			empty = append(empty, zip.dir.Path(zip.name))
		}
	}
	return empty
}

func (b *batch) visitZip(zip zipMember, depth nesting) {
	place := zip.dir.Path(zip.name)
	if b.zips == LeaveZips {
		b.give(Member{Path: place, Err: fmt.Errorf("%s %w", place, ErrZipped)})
		return
	}
	if depth.zips >= maxZipNesting {
		b.give(Member{Path: place, Err: cannotRead(place, errors.New("it lies in too many zip files: unpack the outer one first"))})
		return
	}
	found, err := zip.search()
	if err != nil {
		b.give(Member{Path: place, Err: err})
		return
	}
	b.visit(place, found, depth)
}

func (z zipMember) search() (*Found, error) {
	file, err := z.dir.openFile(z.name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return searchZip(file, z.dir.Path(z.name))
}
