package folder

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// maxDescent is the number of levels through which a search follows a folder that is alone in another.
const maxDescent = 3

// Found is some result folders that lie side by side.
type Found struct {
	// Dirs holds them by their names. One that cannot be opened is among them, and reading it says why.
	Dirs map[string]Dir
	// Lone says that the path which was searched is itself the only one.
	Lone bool
	// Labs holds those of labs likewise. Their experiments are among Dirs, as LAB/LABEL, or as LABEL if the lab is all that there is at the path.
	Labs map[string]Dir

	// unpacked is the temporary folder with the content of a zip file.
	unpacked string
}

// Find returns the result folder at path, or else those in it or in its folders, under the names by which runs are paired.
// Reading them changes nothing. A zip file is unpacked until Close.
func Find(path string) (*Found, error) {
	dir, zipFile, err := openPath(path)
	if err != nil {
		return nil, err
	}
	if zipFile != nil {
		defer zipFile.Close()
		dir, err = unpackAside(zipFile, path, newRoom())
		if err != nil {
			return nil, err
		}
	}
	found := search(dir.AsIfFinished(), filepath.Base(path))
	if dir.Zipped() {
		found.unpacked = dir.named
	}
	if found.isEmpty() {
		found.Close()
		return nil, noResults(path)
	}
	return found, nil
}

func noResults(path string) error {
	return fmt.Errorf("%s holds no results.json: name a folder that mcrun run has written", path)
}

// openPath returns the folder that a path stands for, or else the file, which should be a zip file.
func openPath(path string) (Dir, *os.File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Dir{}, nil, fmt.Errorf("cannot open %s: %w", path, reason(err))
	}
	name := filepath.Base(path)
	switch {
	case name == "results.json" || name == LabIndex:
		return At(filepath.Dir(path)), nil, nil
	case info.IsDir():
		return At(path), nil, nil
	case !info.Mode().IsRegular():
		return Dir{}, nil, notAZip(path, errNotRegular)
	}
	file, err := os.Open(path)
	if err != nil {
		return Dir{}, nil, fmt.Errorf("cannot open %s: %w", path, reason(err))
	}
	return Dir{}, file, nil
}

func notAZip(path string, why error) error {
	return fmt.Errorf("%s is neither a result folder nor a sound zip file of one: %w", path, why)
}

// search finds what is in a folder. If that is a result folder itself, it goes by the given name.
func search(d Dir, name string) *Found {
	f := &Found{Dirs: map[string]Dir{}, Labs: map[string]Dir{}}
	switch {
	case d.holdsResults():
		f.Dirs[name] = d
		f.Lone = true
	case d.looksLikeLab():
		f.Labs[""] = d
	default:
		f.searchWithin(d, maxDescent)
	}
	if d.Zipped() && len(f.Dirs) == 1 && len(f.Labs) == 0 {
		f.Lone = true
	}
	if d.Zipped() && len(f.Dirs) == 0 && len(f.Labs) == 1 {
		f.Labs = map[string]Dir{"": slices.Collect(maps.Values(f.Labs))[0]}
	}
	for name, lab := range f.Labs {
		for _, label := range lab.labels() {
			f.Dirs[path.Join(name, label)] = lab.Sub(label)
		}
	}
	return f
}

// searchWithin takes the first level that has any results, so that their names are those of the experiments.
func (f *Found) searchWithin(d Dir, depth int) {
	var folders []Dir
	for _, entry := range d.List() {
		name := entry.Name()
		inner := d.Sub(name)
		switch {
		case strings.HasPrefix(name, ".") || name == "__MACOSX":
		case inner.holdsResults():
			f.Dirs[name] = inner
		case inner.looksLikeLab():
			f.Labs[name] = inner
		case inner.isDamaged():
			f.Dirs[name] = inner
		case entry.IsDir():
			folders = append(folders, inner)
		}
	}
	if f.isEmpty() && len(folders) == 1 && depth > 1 {
		f.searchWithin(folders[0], depth-1)
	}
}

func (d Dir) holdsResults() bool { return d.Has("results.json") }

// looksLikeResults is also true of a damaged result folder, but not of one with the results.json of some other program.
func (d Dir) looksLikeResults() bool {
	if !d.holdsResults() {
		return d.isDamaged()
	}
	if slices.ContainsFunc([]string{manifest, "figure-data.json", "trials.csv", "experiment.toml"}, d.Has) || d.hasOwnReport() {
		return true
	}
	content, _ := d.ReadFile("results.json") // one that cannot be read is not valid
	return !json.Valid(content) || ownResults.Match(content)
}

// isDamaged reports whether d may be a hand-in that cannot be read: it is shut, leads elsewhere, or has lost its results.json.
func (d Dir) isDamaged() bool {
	root, err := d.open()
	if err != nil {
		return errors.Is(err, fs.ErrPermission) || d.isLinkToFolderOutside()
	}
	defer root.Close()
	_, err = root.Lstat("figure-data.json") // no other program writes a file of this name
	return err == nil || errors.Is(err, fs.ErrPermission)
}

// isLinkToFolderOutside asks the system only what kind of thing the link leads to, and opens nothing there.
func (d Dir) isLinkToFolderOutside() bool {
	root, err := d.open()
	if err == nil {
		root.Close()
		return false
	}
	if !errors.Is(err, ErrLeadsOut) {
		return false
	}
	target, err := os.Stat(filepath.Join(d.named, d.inner))
	return err != nil || target.IsDir()
}

// labels names the result folders of a lab, by its lab.json if that can tell.
func (d Dir) labels() []string {
	if _, err := d.ReadLab(); err != nil {
		return d.resultFolders()
	}
	return d.listedLabels()
}

func (f *Found) isEmpty() bool { return len(f.Dirs)+len(f.Labs) == 0 }

// Close removes what was unpacked.
func (f *Found) Close() {
	if f.unpacked != "" {
		os.RemoveAll(f.unpacked)
	}
}
