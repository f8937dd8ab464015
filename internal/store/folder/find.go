package folder

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Found is some result folders.
type Found struct {
	// Dirs holds their paths by their names. Lone says that the path which was searched is itself the only one.
	Dirs map[string]string
	Lone bool

	unpacked string
}

// Find returns the result folder at path, or else those in it or in its folders. A zip file is unpacked until Close.
func Find(path string) (*Found, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, errors.Unwrap(err))
	}
	found, root := &Found{Dirs: map[string]string{}}, path
	if info.Name() == "results.json" {
		root = filepath.Dir(path)
	} else if !info.IsDir() {
		if err := found.unpack(path); err != nil {
			found.Close()
			return nil, fmt.Errorf("%s is neither a result folder nor a sound zip file of one: %w", path, err)
		}
		root = found.unpacked
	}
	if found.Lone = holdsResults(root); found.Lone {
		found.Dirs[filepath.Base(path)] = root
	} else {
		found.search(root, 3)
		found.Lone = len(found.Dirs) == 1 && found.unpacked != ""
	}
	if len(found.Dirs) == 0 {
		found.Close()
		return nil, fmt.Errorf("%s holds no results.json: name a folder that mcrun run has written", path)
	}
	return found, nil
}

func holdsResults(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, "results.json"))
	return err == nil
}

// search takes the first level that has any results, so that their names are those of the experiments.
func (f *Found) search(dir string, depth int) {
	entries, _ := os.ReadDir(dir) // what cannot be read holds none
	var deeper []string
	for _, entry := range entries {
		switch inner := filepath.Join(dir, entry.Name()); {
		case strings.HasPrefix(entry.Name(), ".") || entry.Name() == "__MACOSX":
		case holdsResults(inner):
			f.Dirs[entry.Name()] = inner
		case entry.IsDir():
			deeper = append(deeper, inner)
		}
	}
	if len(f.Dirs) == 0 && len(deeper) == 1 && depth > 1 {
		f.search(deeper[0], depth-1)
	}
}

// Zipped reports whether the folders are unpacked copies.
func (f *Found) Zipped() bool { return f.unpacked != "" }

// Close removes what was unpacked.
func (f *Found) Close() {
	if f.unpacked != "" {
		os.RemoveAll(f.unpacked)
	}
}
