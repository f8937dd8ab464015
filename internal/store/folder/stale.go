package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
)

// StaleError tells of a file of an earlier run that had to stay, as one does that is open on Windows.
// mcrun still lists it as its own, so the next run or report removes or replaces it.
type StaleError struct {
	// action is what could not be done, such as "remove", to the file of that name in dir.
	action string
	name   string
	dir    Dir
	cause  error
}

func (e *StaleError) Error() string {
	return fmt.Sprintf("cannot %s %s: %v\n"+
		"    it is out of date; close it in other programs or remove it, and repeat the command",
		e.action, e.dir.Path(e.name), e.cause)
}

func (e *StaleError) Unwrap() error { return e.cause }

// IsStale reports whether an error tells of such a file.
func IsStale(err error) bool {
	_, stale := errors.AsType[*StaleError](err)
	return stale
}

func (w writer) staleError(action, name string, err error) *StaleError {
	return &StaleError{action: action, name: name, dir: w.dir, cause: reason(err)}
}

// removeStale removes the files of an earlier run that the commit no longer has, and the folders that this leaves
// empty. It returns the files that could not be removed.
func (w writer) removeStale(c *commit) (unremoved []*StaleError) {
	for _, name := range c.Stale {
		err := w.root.Remove(pathOnDisk(w.root, name))
		if err != nil {
			if w.mayHold(name) {
				unremoved = append(unremoved, w.staleError("remove", name, err))
			}
			continue
		}

		subfolder := path.Dir(name)
		if !c.writesInto(subfolder) {
			_ = w.root.Remove(subfolder) // fails, rightly, unless the folder is now empty
		}
	}
	return unremoved
}

// writesInto reports whether the commit puts a file directly into a subfolder.
func (c *commit) writesInto(subfolder string) bool {
	for _, name := range c.Names {
		if path.Dir(name) == subfolder {
			return true
		}
	}
	return false
}

// mayHold reports whether the folder has a file of that name, or may have one that cannot be looked at.
// It is false for a name that is missing, or that an edited manifest points out of the folder.
func (w writer) mayHold(name string) bool {
	_, err := w.root.Lstat(pathOnDisk(w.root, name))
	return err == nil || errors.Is(err, fs.ErrPermission)
}

// keepListed adds the files that could not be removed to the staged manifest, so that they still count as mcrun's own.
// They keep the digests that they have in the present manifest.
func (w writer) keepListed(stagedManifest string, unremoved []*StaleError) error {
	content, err := w.dir.ReadFile(stagedManifest)
	if errors.Is(err, fs.ErrNotExist) { // an earlier attempt has put it in its place
		return nil
	}
	if err != nil {
		return err
	}
	var names []string
	for _, file := range unremoved {
		names = append(names, file.name)
	}
	content = append(content, listing(names, w.dir.recorded(), nil)...)
	return replaceFile(w.root, stagedManifest, content)
}
