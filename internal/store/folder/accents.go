package folder

import (
	"os"
	"path"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// nameOnDisk returns a path as the folder spells it. macOS stores ã as a and a tilde, and finds the file by either spelling.
// Once such a folder has been copied to another system, only its own spelling works there.
func nameOnDisk(root *os.Root, name string) string {
	if norm.NFC.String(name) == norm.NFD.String(name) {
		return name
	}
	parts := strings.Split(name, "/")
	for i, part := range parts {
		for _, spelling := range []string{part, norm.NFD.String(part), norm.NFC.String(part)} {
			if exists(root, path.Join(path.Join(parts[:i]...), spelling)) {
				parts[i] = spelling
				break
			}
		}
	}
	return strings.Join(parts, "/")
}

// NameOnDisk returns the name of an entry as List gives it, whichever way its accents are encoded.
func (d Dir) NameOnDisk(name string) string {
	spellings := []string{name, norm.NFD.String(name), norm.NFC.String(name)}
	if spellings[1] == spellings[2] {
		return name
	}
	entries := d.List()
	for _, spelling := range spellings {
		for _, entry := range entries {
			if entry.Name() == spelling {
				return spelling
			}
		}
	}
	return name
}

// exists is true even of a link that leads nowhere.
func exists(root *os.Root, name string) bool {
	_, err := root.Lstat(name)
	return err == nil
}
