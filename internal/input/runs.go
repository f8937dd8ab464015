package input

import (
	"errors"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/pkg/results"
)

// Runs is the stored results at one path: one side of a comparison.
type Runs struct {
	// ByName has them under the names by which they are paired.
	ByName map[string]*results.Results
	// Files lists the paths of all the files that they consist of.
	Files []string

	// isLone says that the path is itself the only result folder.
	isLone bool
}

// ReadRuns reads a result folder, or those in a folder or a zip file. It changes nothing, but reads a folder as it will
// be once the files of a killed run have taken their places. It tells onUnfinished of each such folder, and of where
// those files wait.
func ReadRuns(path string, onUnfinished func(dir folder.Dir, staging string)) (*Runs, error) {
	place, err := StoredPlace(path)
	if err != nil {
		return nil, err
	}
	found, err := folder.FindSideBySide(place)
	if err != nil {
		return nil, err
	}
	defer found.Close()

	runs := &Runs{ByName: map[string]*results.Results{}, Files: []string{path}, isLone: found.Lone}
	addFiles := func(dir folder.Dir) {
		staging := dir.Unfinished()
		if staging != "" {
			onUnfinished(dir, staging)
		}
		for _, name := range dir.Written() {
			runs.Files = append(runs.Files, dir.Path(name))
		}
	}

	for name, dir := range found.Dirs {
		runs.ByName[name], err = results.ReadFolder(dir)
		if err != nil {
			return nil, err
		}
		addFiles(dir)
	}
	for _, dir := range found.Labs {
		addFiles(dir)
	}
	return runs, nil
}

// PairRuns gives the old run the name of the new one, if the user has named a single run and each side has only one.
// They are then meant for each other, whatever they are called.
func PairRuns(before, after *Runs) error {
	isOnePair := len(before.ByName) == 1 && len(after.ByName) == 1
	if isOnePair && (before.isLone || after.isLone) {
		_, old := before.only()
		newName, _ := after.only()
		before.ByName = map[string]*results.Results{newName: old}
		return nil
	}
	if before.isLone != after.isLone {
		return errors.New("one of the two is a result folder and the other holds several: name two of a kind")
	}
	return nil
}

// only is for a side with one run.
func (r *Runs) only() (name string, run *results.Results) {
	for name, run := range r.ByName {
		return name, run
	}
	return "", nil
}
