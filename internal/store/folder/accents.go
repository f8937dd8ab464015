package folder

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// This file finds a name however its accents are encoded. macOS stores ã as an a and a tilde, and finds the file by
// either spelling. Once such a folder has been copied to another system, only its own spelling works there.

// spellingThatExists returns the first spelling of a name that passes a test, or else the name as it is.
func spellingThatExists(name string, isThere func(spelling string) bool) string {
	decomposed := norm.NFD.String(name)
	composed := norm.NFC.String(name)
	if decomposed == composed {
		return name
	}
	for _, spelling := range []string{name, decomposed, composed} {
		if isThere(spelling) {
			return spelling
		}
	}
	return name
}

// pathOnDisk returns a path, with slashes, in the spelling by which it can be opened.
func pathOnDisk(root *os.Root, name string) string {
	parts := strings.Split(name, "/")
	for i, part := range parts {
		parts[i] = spellingThatExists(part, func(spelling string) bool {
			return exists(root, path.Join(path.Join(parts[:i]...), spelling))
		})
	}
	return strings.Join(parts, "/")
}

// ListedName returns the name of an entry in the spelling that List gives.
func (d Dir) ListedName(name string) string {
	return spellingThatExists(name, func(spelling string) bool {
		return slices.ContainsFunc(d.List(), func(entry fs.DirEntry) bool { return entry.Name() == spelling })
	})
}

// exists is true even of a link that leads nowhere.
func exists(root *os.Root, name string) bool {
	_, err := root.Lstat(name)
	return err == nil
}
