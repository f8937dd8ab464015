package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
)

// StaleError tells of a file of an earlier run that had to stay, as one does that is open on Windows.
// mcrun still lists it as its own, so the next run or report removes or replaces it.
type StaleError struct {
	action, name string
	dir          Dir
	cause        error
}

func (e *StaleError) Error() string {
	return fmt.Sprintf("cannot %s %s: %v\n    it is out of date; close it in other programs or remove it, and repeat the command",
		e.action, e.dir.Path(e.name), e.cause)
}

func (e *StaleError) Unwrap() error { return e.cause }

// IsStale reports whether an error tells of such a file.
func IsStale(err error) bool {
	_, stale := errors.AsType[*StaleError](err)
	return stale
}

func (ch change) stale(action, name string, err error) *StaleError {
	return &StaleError{action: action, name: name, dir: ch.dir, cause: reason(err)}
}

// removeStale also removes the folders that it leaves empty.
func (ch change) removeStale(c *commit) (unremoved []*StaleError) {
	for _, name := range c.Stale {
		err := ch.root.Remove(pathOnDisk(ch.root, name))
		if err != nil && ch.mayHold(name) {
			unremoved = append(unremoved, ch.stale("remove", name, err))
		}
		isBeside := func(other string) bool { return path.Dir(other) == path.Dir(name) }
		if err == nil && !slices.ContainsFunc(c.Names, isBeside) {
			_ = ch.root.Remove(path.Dir(name)) // fails, rightly, unless the folder is now empty
		}
	}
	return unremoved
}

// mayHold is false for a name that is missing, or that an edited manifest points out of the folder.
func (ch change) mayHold(name string) bool {
	_, err := ch.root.Lstat(pathOnDisk(ch.root, name))
	return err == nil || errors.Is(err, fs.ErrPermission)
}

// keepListed adds files to a staged manifest, with the digests that they have in the present one.
func (ch change) keepListed(stagedManifest string, unremoved []*StaleError) error {
	content, err := ch.dir.ReadFile(stagedManifest)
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
	content = append(content, listing(names, ch.dir.recorded(), nil)...)
	return replaceFile(ch.root, stagedManifest, content)
}
