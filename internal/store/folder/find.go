package folder

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Found is some result folders.
type Found struct {
	// Dirs holds their paths by their names. Lone says that the path which was searched is itself the only one.
	Dirs map[string]string
	Lone bool
	// Labs holds those of labs likewise. Their experiments are among Dirs, as LAB/LABEL, or as LABEL if the lab is all that there is at the path.
	Labs map[string]string

	unpacked string
}

// Find returns the result folder at path, or else those in it or in its folders. A zip file is unpacked until Close.
func Find(path string) (*Found, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, errors.Unwrap(err))
	}
	found, root := &Found{Dirs: map[string]string{}, Labs: map[string]string{}}, path
	if info.Name() == "results.json" || info.Name() == LabIndex {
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
	} else if looksLikeLab(root) {
		found.Labs[""] = root
	} else {
		found.search(root, 3)
		found.Lone = len(found.Dirs) == 1 && len(found.Labs) == 0 && found.unpacked != ""
	}
	if err := found.openLabs(); err != nil {
		found.Close()
		return nil, err
	}
	if len(found.Dirs)+len(found.Labs) == 0 {
		found.Close()
		return nil, fmt.Errorf("%s holds no results.json: name a folder that mcrun run has written", path)
	}
	return found, nil
}

func (f *Found) openLabs() error {
	if len(f.Labs) == 1 && len(f.Dirs) == 0 && f.Zipped() {
		f.Labs = map[string]string{"": slices.Collect(maps.Values(f.Labs))[0]}
	}
	for name, dir := range f.Labs {
		if err := Settle(dir); err != nil {
			return err
		}
		labels := resultFolders(dir)
		if lab, err := ReadLab(dir); err == nil { // otherwise, whatever reads the lab says what is wrong
			labels = nil
			for _, e := range lab.Experiments {
				labels = append(labels, e.Label)
			}
		}
		for _, label := range labels {
			f.Dirs[path.Join(name, label)] = filepath.Join(dir, label)
		}
	}
	return nil
}

// InLab reports whether one of Dirs is a lab's.
func (f *Found) InLab(name string) bool {
	lab, _ := path.Split(name)
	return f.Labs[strings.TrimSuffix(lab, "/")] != ""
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
		case looksLikeLab(inner):
			f.Labs[entry.Name()] = inner
		case entry.IsDir():
			deeper = append(deeper, inner)
		}
	}
	if len(f.Dirs)+len(f.Labs) == 0 && len(deeper) == 1 && depth > 1 {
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
