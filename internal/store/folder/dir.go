package folder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Dir is a folder whose content may be someone else's. All that is read or changed in it goes through an os.Root, so
// that no name and no link leads out of it. It holds nothing open, and need not exist yet.
//
// The folder that the user names is trusted, and all below it is not. At("hand-ins").Sub("ann") follows a link that is
// called hand-ins, but none from there to elsewhere, and none from ann to bob.
type Dir struct {
	// named is the path that the user gave, which may itself be a link.
	named string
	// inner leads from there to the folder, with slashes. It is empty for the named folder itself.
	inner string
	// alias stands for named in messages, if that is the unpacked copy of a zip file.
	alias string
	// onStaged says what reading does about the files of a killed run. It holds for the folders within it too.
	onStaged stagedPolicy
}

// At returns the folder at a path that the user has named. For a folder within another, use Sub.
func At(path string) Dir { return Dir{named: path} }

// Sub returns a folder within d.
func (d Dir) Sub(name string) Dir {
	d.inner = path.Join(d.inner, name)
	return d
}

// String is the folder's path, for messages.
func (d Dir) String() string {
	start := d.named
	if d.alias != "" {
		start = d.alias
	}
	if d.inner == "" {
		return start
	}
	return filepath.Join(start, d.inner)
}

// Path returns the path of a file in the folder. It is only for messages: opening it would follow any link.
func (d Dir) Path(name string) string { return filepath.Join(d.String(), name) }

// Reasons for which a file is refused.
var (
	ErrLeadsOut = errors.New(
		"it leads out of its folder, as a link may, and mcrun does not follow: put a copy in its place")
	errNotRegular = errors.New("it is not an ordinary file, but a folder, a pipe or a device")
	errNotFolder  = errors.New("it is not a folder")
)

// reason strips an error of the call and the path that it names.
func reason(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return reason(pathErr.Err)
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return reason(linkErr.Err)
	}
	if err.Error() == "path escapes from parent" { // package os does not export this error
		return ErrLeadsOut
	}
	return err
}

func cannotRead(path string, err error) error {
	return &fs.PathError{Op: "cannot read", Path: path, Err: reason(err)}
}

// open returns the folder as an os.Root, which the caller closes.
//
// It goes down from the named folder one step at a time, and opens each folder from the root of the one before it.
// So a link in one hand-in cannot even lead to the hand-in beside it.
func (d Dir) open() (*os.Root, error) {
	reached := Dir{named: d.named, alias: d.alias}
	root, err := openFolder(d.named, os.Stat, os.OpenRoot)
	if err != nil {
		return nil, cannotRead(reached.String(), err)
	}

	for name := range strings.SplitSeq(d.inner, "/") {
		if name == "" {
			break
		}
		reached = reached.Sub(name)
		outer := root
		root, err = openFolder(pathOnDisk(outer, name), outer.Stat, outer.OpenRoot)
		outer.Close()
		if err != nil {
			return nil, cannotRead(reached.String(), err)
		}
	}
	return root, nil
}

// openFolder checks that a name is a folder before it opens it, because opening a pipe would wait for a writer.
func openFolder(
	name string, stat func(string) (fs.FileInfo, error), open func(string) (*os.Root, error),
) (*os.Root, error) {
	info, err := stat(name)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		return nil, errNotFolder
	}
	return open(name)
}

// CreateRoot opens the folder for changes, and makes it if it is missing. It is for files that are no part of the
// results, such as checkpoints. Results go through Replace.
func (d Dir) CreateRoot() (*os.Root, error) {
	if d.inner == "" {
		err := os.MkdirAll(d.named, 0o777)
		if err != nil {
			return nil, err
		}
		return d.open()
	}
	outer, err := d.parent().CreateRoot()
	if err != nil {
		return nil, err
	}
	defer outer.Close()
	err = outer.Mkdir(pathOnDisk(outer, path.Base(d.inner)), 0o777)
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	return d.open()
}

// Above returns the folder in which d lies, where its index belongs. It is right for a path such as "." too.
func (d Dir) Above() Dir {
	if d.inner == "" {
		return At(filepath.Join(d.named, ".."))
	}
	return d.parent()
}

// Zipped reports whether the folder is an unpacked copy, whose path no other command can open.
func (d Dir) Zipped() bool { return d.alias != "" }

// parent returns the folder that holds d.
func (d Dir) parent() Dir {
	if d.inner == "" {
		return At(filepath.Dir(d.named))
	}
	outer, _ := path.Split(d.inner)
	d.inner = strings.TrimSuffix(outer, "/")
	return d
}

// Open opens an ordinary file, by its path with slashes, unless it is larger than mcrun would write it.
// With it a Dir is an fs.FS, though one of files alone.
func (d Dir) Open(name string) (fs.File, error) {
	file, err := d.openFile(name)
	if err != nil {
		// Passing on the nil *os.File would give an fs.File that is not equal to nil.
		return nil, err
	}
	return file, nil
}

func (d Dir) openFile(name string) (*os.File, error) { return d.openWithin(name, sizeLimit(name)) }

// OpenAnySize is Open for a file that is read piece by piece, and so cannot fill the memory.
func (d Dir) OpenAnySize(name string) (*os.File, error) { return d.openWithin(name, math.MaxInt64) }

func (d Dir) openWithin(name string, limit int64) (*os.File, error) {
	root, err := d.open()
	if err != nil {
		return nil, err
	}
	defer root.Close()

	located, err := d.locate(root, name)
	if err != nil {
		return nil, cannotRead(d.Path(name), err)
	}
	file, err := openRegular(root, located, limit)
	if err != nil {
		return nil, cannotRead(d.Path(name), err)
	}
	return file, nil
}

func openRegular(root *os.Root, name string, limit int64) (*os.File, error) {
	info, err := root.Stat(name)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errNotRegular
	}
	if info.Size() > limit {
		return nil, fmt.Errorf("it is larger than the limit of %d MB for such a file", limit>>20)
	}
	return root.Open(name)
}

// ReadFile returns the content of a file that Open accepts.
func (d Dir) ReadFile(name string) ([]byte, error) {
	file, err := d.openFile(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	info, err := file.Stat()
	if err != nil {
		return nil, cannotRead(d.Path(name), err)
	}

	// Only the present size is read, so a file that keeps growing cannot get past its limit.
	content := make([]byte, info.Size())
	_, err = io.ReadFull(file, content)
	if err != nil {
		return nil, cannotRead(d.Path(name), err)
	}
	return content, nil
}

// Stat describes the file or folder that has the name on disk, even if a staged file waits to replace it.
func (d Dir) Stat(name string) (fs.FileInfo, error) {
	root, err := d.open()
	if err != nil {
		return nil, err
	}
	defer root.Close()

	info, err := root.Stat(pathOnDisk(root, name))
	if err != nil {
		return nil, cannotRead(d.Path(name), err)
	}
	return info, nil
}

// Has reports whether anything in the folder has that name. Even a broken link counts.
func (d Dir) Has(name string) bool {
	root, err := d.open()
	if err != nil {
		return false
	}
	defer root.Close()

	located, err := d.locate(root, name)
	return err == nil && exists(root, located)
}

// List returns the folder's entries, sorted by name. A folder that cannot be read has none.
func (d Dir) List() []fs.DirEntry {
	root, err := d.open()
	if err != nil {
		return nil
	}
	defer root.Close()
	return list(root)
}

func list(root *os.Root) []fs.DirEntry {
	self, err := root.Open(".")
	if err != nil {
		return nil
	}
	defer self.Close()
	entries, _ := self.ReadDir(-1) // those before an error are still good
	slices.SortFunc(entries, byName)
	return entries
}

func byName(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) }
