package folder

import (
	"os"
	"path"
	"path/filepath"
	"strings"
)

// This file picks the result folders that mcrun compare pairs by name. It opens paths and tells results from other
// folders with the functions that Walk uses. But it takes only one level of a tree, opens no zip file within that, and
// keeps all that it finds readable at once.

// maxDescent is the number of levels through which FindSideBySide follows a folder that is alone in another.
const maxDescent = 3

// Found is some result folders that lie side by side.
type Found struct {
	// Dirs holds them by their names. One that cannot be opened is among them, and reading it says why.
	Dirs map[string]Dir
	// Lone says that the path which was searched is itself the only one.
	Lone bool
	// Labs holds the folders of labs likewise. Their experiments are among Dirs, as LAB/LABEL, or as LABEL if the lab
	// is all that there is at the path.
	Labs map[string]Dir

	// unpacked is the temporary folder with the content of a zip file.
	unpacked string
}

// FindSideBySide returns the result folder at path, or else those in it or in its folders, under the names by which
// runs are paired. Reading them changes nothing. A zip file is unpacked until Close.
func FindSideBySide(path string) (*Found, error) {
	dir, zipFile, err := openPath(path)
	if err != nil {
		return nil, err
	}

	found := &Found{Dirs: map[string]Dir{}, Labs: map[string]Dir{}}
	if zipFile != nil {
		defer zipFile.Close()
		dir, err = unpackTemporarily(zipFile, path, newAllowance())
		if err != nil {
			return nil, err
		}
		found.unpacked = dir.named
	}

	found.search(dir.AsIfFinished(), filepath.Base(path))
	if found.count() == 0 {
		found.Close()
		return nil, noResults(path)
	}
	found.addExperimentsOfLabs()
	return found, nil
}

// search finds what is in a folder. If that is a result folder itself, it goes by the given name.
func (f *Found) search(d Dir, name string) {
	isItself := f.add(d, name)
	if !isItself {
		f.searchWithin(d, maxDescent)
	}

	// A zip file stands for the only results in it.
	standsForOne := isItself || d.Zipped() && f.count() == 1
	if !standsForOne {
		return
	}
	f.Lone = len(f.Dirs) == 1
	for _, lab := range f.Labs {
		f.Labs = map[string]Dir{"": lab}
	}
}

// add takes a folder if it is that of an experiment or a lab, and reports whether it is.
func (f *Found) add(d Dir, name string) bool {
	switch {
	case d.holdsResults(): // if they are another program's, reading them says so
		f.Dirs[name] = d
	case d.looksLikeLab():
		f.Labs[name] = d
	case d.isDamaged():
		f.Dirs[name] = d
	default:
		return false
	}
	return true
}

// searchWithin takes the first level that has any results, so that their names are those of the experiments.
func (f *Found) searchWithin(d Dir, levels int) {
	var others []Dir
	for _, entry := range d.List() {
		if strings.HasPrefix(entry.Name(), ".") || isMetadata(entry.Name()) {
			continue
		}
		inner := d.Sub(entry.Name())
		isAdded := f.add(inner, entry.Name())
		if !isAdded && entry.IsDir() {
			others = append(others, inner)
		}
	}
	if f.count() == 0 && len(others) == 1 && levels > 1 {
		f.searchWithin(others[0], levels-1)
	}
}

func (f *Found) addExperimentsOfLabs() {
	for name, lab := range f.Labs {
		for _, label := range lab.labels() {
			f.Dirs[path.Join(name, label)] = lab.Sub(label)
		}
	}
}

func (f *Found) count() int { return len(f.Dirs) + len(f.Labs) }

// Close removes what was unpacked.
func (f *Found) Close() {
	if f.unpacked != "" {
		os.RemoveAll(f.unpacked)
	}
}
