// Package folder reads a result folder without ever leaving it, and replaces its files safely.
//
// A result folder may be a stranger's, so it is passed around as a Dir, which follows no link that leads out of it
// (dir.go). Walk finds the result folders in a tree of hand-ins, zip files included (walk.go).
// FindSideBySide takes only those of one level, by their names (find.go).
//
// Writing keeps three promises (replace.go):
//
//   - All the files of a run take their places, or none does, even if the process is killed (commit.go).
//   - One process writes at a time (lock.go).
//   - Only files that mcrun wrote itself are overwritten or removed, and one that the user has edited since is kept
//     under another name (manifest.go).
package folder

import (
	"path/filepath"
	"strings"
)

// Format is the version of the stored layout that mcrun writes, and the newest that it reads.
const Format = 1

// reserved are the names that a result folder may come to hold.
var reserved = []string{
	"results.json", "trials.csv", "timing.json", "figure-data.json", "experiment.toml", "report.md", "report.html",
}

// NameFor returns the name of the result folder for an experiment file: tail for examples/tail.toml.
func NameFor(path string) string {
	extension := filepath.Ext(path)
	name := strings.TrimSuffix(filepath.Base(path), extension)
	if strings.EqualFold(extension, ".txt") { // Notepad adds it
		name = strings.TrimSuffix(name, ".toml")
		name = strings.TrimSuffix(name, ".md")
	}
	if strings.Trim(name, `./\ `) == "" { // "...toml" must not become ".."
		return "experiment"
	}
	return name
}
