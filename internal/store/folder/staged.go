package folder

import (
	"fmt"
	"io/fs"
	"os"
	"slices"
)

// A run first writes its files into a staging folder, and then moves them to their places (commit.go). If it is killed
// in between, the "staged" files are left waiting, and normally the next command finishes the move.
//
// This file lets a command read a folder without doing so. In a hand-in anyone may have written the staged files, and
// moving them would replace the very files that were handed in.

// stagedPolicy is what reading a folder does about files that wait to take their places.
type stagedPolicy int

const (
	// finishStaged moves them to their places before anything is read.
	finishStaged stagedPolicy = iota
	// refuseStaged leaves them where they are, and gives an UnfinishedError where they would have been moved.
	// It is for a command that vouches for the files as they are on disk.
	refuseStaged
	// readStaged reads the waiting files in place of the old ones.
	readStaged
)

// AsIfFinished returns the folder as it will be once a killed run's files have taken their places.
// Reading it changes nothing.
func (d Dir) AsIfFinished() Dir {
	d.onStaged = readStaged
	return d
}

// Unfinished returns the path of the folder in which a killed run's files wait, or "".
func (d Dir) Unfinished() string {
	root, err := d.open()
	if err != nil {
		return ""
	}
	defer root.Close()

	staging := d.firstCommitted(root)
	if staging == "" {
		return ""
	}
	return d.Path(staging)
}

// UnfinishedError refuses a folder whose files may be of two runs.
type UnfinishedError struct {
	// Folder holds Staging, where the files wait. Both are paths.
	Folder  string
	Staging string
}

func (e *UnfinishedError) Error() string {
	return fmt.Sprintf("%s holds files that wait to replace those of %s, as after a run that was killed",
		e.Staging, e.Folder)
}

// locate returns the name under which a file's content is to be found.
func (d Dir) locate(root *os.Root, name string) (string, error) {
	if d.onStaged != readStaged {
		return pathOnDisk(root, name), nil
	}
	for _, staging := range slices.Backward(stagings(root)) { // the last to be carried out wins
		c := d.committed(staging)
		if c == nil {
			continue
		}
		if slices.Contains(c.Stale, name) {
			return "", fs.ErrNotExist
		}
		for i, target := range slices.Backward(c.Names) {
			if target == name && exists(root, staged(staging, i)) {
				return staged(staging, i), nil
			}
		}
	}
	return pathOnDisk(root, name), nil
}
