package copies

import (
	"os"
	"path/filepath"
	"slices"
)

// Outside returns those of the files that do not lie in dir, once each and in order.
// One that only seems to, through a link, comes with the place where it really is.
func Outside(dir string, files []string) (outside []string) {
	realDir, err := resolve(dir)
	if err != nil {
		return nil
	}
	for _, file := range files {
		realFile, err := resolve(file)
		if err != nil { // it is a pipe, or has gone since it was read
			continue
		}
		if _, isWithin := within(realDir, realFile); isWithin {
			continue
		}
		if _, seemsWithin := within(dir, file); seemsWithin {
			file += " (a link to " + realFile + ")"
		}
		if !slices.Contains(outside, file) {
			outside = append(outside, file)
		}
	}
	return outside
}

// resolve returns an absolute path without links. The working folder may have been reached through one too.
func resolve(path string) (string, error) {
	path, err := filepath.EvalSymlinks(path)
	if err != nil || filepath.IsAbs(path) {
		return path, err
	}
	working, err := os.Getwd()
	if err != nil {
		return "", err
	}
	working, err = filepath.EvalSymlinks(working)
	return filepath.Join(working, path), err
}
