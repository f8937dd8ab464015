package input

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file says what the paths on a command line stand for.

// DefaultOutput is the folder under which each run has its result folder, unless the user names another.
const DefaultOutput = "reports"

// EmptyFolderError is for a folder that was named for its experiments, and has none.
type EmptyFolderError struct{ Path string }

func (e *EmptyFolderError) Error() string {
	return fmt.Sprintf("the folder %s holds no .toml file; a lab is named by its own file", e.Path)
}

// Expand replaces a folder by the experiments in it, and a pattern by its matches, which a Windows shell leaves to the
// program. Any other path stays, so that loading it says what is wrong.
func Expand(args []string) (paths []string, err error) {
	for _, arg := range args {
		found, err := expandOne(arg)
		if err != nil {
			return nil, err
		}
		paths = append(paths, found...)
	}
	return paths, nil
}

func expandOne(arg string) ([]string, error) {
	info, err := os.Stat(arg)
	if err == nil && info.IsDir() {
		return experimentsIn(arg)
	}
	if err != nil {
		matches, _ := filepath.Glob(arg) // a malformed pattern has none
		if matches != nil {
			return matches, nil
		}
	}
	return []string{arg}, nil
}

func experimentsIn(dir string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		name := strings.TrimSuffix(strings.ToLower(entry.Name()), ".txt") // Notepad adds it
		if strings.HasSuffix(name, ".toml") && !strings.HasPrefix(name, ".") && !entry.IsDir() {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	if paths == nil {
		return nil, &EmptyFolderError{Path: dir}
	}
	return paths, nil
}

// StoredPlace is for the commands that read results. It returns the folder of a lab if the path is that of the lab's
// file, and any other path as it is. It refuses a lab that has changed since its folder was written.
func StoredPlace(path string) (string, error) {
	inLabFolder := folder.At(filepath.Dir(path)).HoldsLab()
	if inLabFolder && filepath.Base(path) == folder.LabSource { // it may be a link or a pipe, and is not opened here
		return filepath.Dir(path), nil
	}
	if !isOrdinaryFile(path) || !lab.Is(path) {
		return path, nil
	}
	if inLabFolder {
		return filepath.Dir(path), nil
	}

	dir := filepath.Join(DefaultOutput, folder.NameFor(path))
	if !folder.At(dir).HoldsLab() {
		return "", fmt.Errorf("%s has no results in %s: run it first, or name the folder that its run has written",
			path, dir)
	}
	changed := changedSinceRun(path, folder.At(dir))
	if changed != "" {
		return "", fmt.Errorf(
			"%s has changed since %s was written: %s brings that up to date, "+
				"and runs only the blocks that have changed",
			changed, dir, plaintext.Command("mcrun", "run", plaintext.Path(path)))
	}
	return dir, nil
}

// changedSinceRun returns a file of a lab that is not as its folder has it, or "".
func changedSinceRun(labPath string, dir folder.Dir) string {
	stored, err := lab.Read(dir.AsIfFinished())
	if err != nil { // the command tells of a damaged folder itself
		return ""
	}
	return stored.Changed(labPath)
}

func isOrdinaryFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
