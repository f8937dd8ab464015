// Package copies decides where the files that an experiment or a lab names come from, if it is itself a copy in a
// result folder. The user's ../y.csv is stored there as data/y.csv, and the copy of the experiment must read that.
//
// It also finds the files that a run would copy into its results from elsewhere.
package copies

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/store/change"
	"github.com/mcrun/mcrun/internal/store/folder"
)

// Store is the stored copies of what a file names. A nil *Store has none, and reads each file from its path.
type Store struct {
	// Dir holds the copies.
	Dir folder.Dir
	// Home is the result folder of the file that is run. For a lab, that is the one above Dir.
	Home string

	// sealed says that no file may be read at all.
	sealed bool
}

// Sealed returns a Store that reads nothing at all,
// for an experiment that comes with its data and may be someone else's.
func Sealed() *Store { return &Store{sealed: true} }

// ErrNotStored is what a sealed Store gives for every file.
var ErrNotStored = errors.New("it is not among the data that were stored with the experiment")

// Beside returns the Store of an experiment's file, or nil unless that is the copy in a result folder.
func Beside(path string) *Store {
	if !folder.HoldsExperiment(path) {
		return nil
	}
	return &Store{Dir: folder.At(filepath.Dir(path)), Home: filepath.Dir(path)}
}

// File is a file that has been read.
type File struct {
	// Path is where it was taken from, or looked for.
	Path    string
	Content []byte
	// Notice, if it is not nil, tells the user of a different file that was not taken.
	Notice *source.Problem
}

// Read returns a file that an experiment or a lab names. at is where it does so, named is the path that it gives, and
// stored is what the file's copy would be called. Its errors leave out the path.
//
// If there is no copy, the named file is read. If there is one, it stands in for the file, so that the folder runs
// wherever it is. If there are both, and they differ in more than line ends, the user gets a notice, and:
//
//   - A named file within the result folder wins, since someone has saved it there on purpose.
//   - A named file outside loses, since the folder may have moved, and the path may lead to something else.
func (s *Store) Read(at source.Pos, named, stored string, limit int64) (File, error) {
	if s != nil && s.sealed {
		return File{Path: named}, ErrNotStored
	}
	hasCopy := s != nil && stored != "" && s.Dir.Has(stored)
	if !hasCopy {
		return read(named, limit)
	}

	copied, err := s.readCopy(stored, limit)
	if err != nil || !s.isUsersFile(named) {
		return copied, err
	}

	saved, err := read(named, limit)
	if err == nil && change.Between(copied.Content, saved.Content) <= change.LineEnds {
		return copied, nil
	}

	_, isWithin := within(s.Home, named)
	if isWithin {
		const format = "%s is used, and differs from %s, with which the folder was made"
		saved.Notice = source.Warningf(at, format, named, copied.Path).Fix("if you did not mean that, move it away")
		return saved, err
	}
	const format = "%s is not used, and differs from %s, which this copy in a result folder reads"
	copied.Notice = source.Warningf(at, format, named, copied.Path).
		Fix("to use it, run the original file, or save it over %s", copied.Path)
	return copied, nil
}

func read(path string, limit int64) (File, error) {
	content, err := source.Read(path, limit)
	return File{Path: path, Content: content}, err
}

func (s *Store) readCopy(stored string, limit int64) (File, error) {
	file := File{Path: s.Dir.Path(stored)}
	content, err := s.Dir.ReadFile(stored)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return file, pathErr.Err
	}
	if int64(len(content)) > limit {
		return file, source.TooLarge(limit)
	}
	file.Content = content
	return file, err
}

// isUsersFile reports whether there is a file at the path that mcrun has not written itself.
func (s *Store) isUsersFile(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	name, isWithin := within(s.Home, path)
	return !isWithin || !folder.At(s.Home).Wrote(name)
}

// within returns a path as it is seen from a folder, with slashes, and whether it lies there.
// It goes by the names alone.
func within(dir, path string) (name string, isWithin bool) {
	dir, dirErr := filepath.Abs(dir)
	path, pathErr := filepath.Abs(path)
	name, err := filepath.Rel(dir, path)
	if errors.Join(dirErr, pathErr, err) != nil {
		return "", false
	}
	return filepath.ToSlash(name), filepath.IsLocal(name)
}
