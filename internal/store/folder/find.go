package folder

import (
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
	// Parent is the folder in which they lie, where their index belongs.
	Parent Dir

	// folders and zips are what lies beside them and may hold further results.
	folders []Dir
	zips    []zipMember
	// unpacked is the temporary folder with the content of a zip file.
	unpacked string
}

// zipMember is a zip file in a folder.
type zipMember struct {
	dir  Dir
	name string
}

// Find returns the result folder at path, or else those in it or in its folders. A zip file is unpacked until Close.
func Find(path string) (*Found, error) {
	found, err := searchPath(path)
	if err != nil {
		return nil, err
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

func searchPath(path string) (*Found, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, reason(err))
	}
	name := filepath.Base(path)
	switch {
	case name == "results.json" || name == LabIndex:
		return search(At(filepath.Dir(path)), name), nil
	case info.IsDir():
		return search(At(path), name), nil
	case !info.Mode().IsRegular():
		return nil, notAZip(path, errNotRegular)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, reason(err))
	}
	defer file.Close()
	return searchZip(file, path)
}

func notAZip(path string, why error) error {
	return fmt.Errorf("%s is neither a result folder nor a sound zip file of one: %w", path, why)
}

func searchZip(file *os.File, path string) (*Found, error) {
	unpacked, err := os.MkdirTemp("", "mcrun-")
	if err != nil {
		return nil, err
	}
	if err := unpack(file, At(unpacked)); err != nil {
		os.RemoveAll(unpacked)
		return nil, notAZip(path, err)
	}
	found := search(Dir{named: unpacked, alias: path}, filepath.Base(path))
	found.unpacked = unpacked
	return found, nil
}

// search finds what is in a folder. If that is a result folder itself, it goes by the given name.
func search(d Dir, name string) *Found {
	f := &Found{Dirs: map[string]Dir{}, Labs: map[string]Dir{}, Parent: d.parent()}
	if d.inner == "" {
		f.Parent = At(filepath.Join(d.named, ".."))
	}
	switch {
	case d.holdsResults():
		f.Dirs[name] = d
		f.Lone = true
	case d.looksLikeLab():
		f.Labs[""] = d
	default:
		f.searchWithin(d, maxDescent)
	}
	if d.isUnpacked() && len(f.Dirs) == 1 && len(f.Labs) == 0 {
		f.Lone = true
	}
	if d.isUnpacked() && len(f.Dirs) == 0 && len(f.Labs) == 1 {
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
	f.Parent = d
	f.folders = nil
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
			f.folders = append(f.folders, inner)
		case strings.EqualFold(filepath.Ext(name), ".zip"):
			f.zips = append(f.zips, zipMember{d, name})
		}
	}
	if f.isEmpty() && len(f.folders) == 1 && depth > 1 {
		f.searchWithin(f.folders[0], depth-1)
	}
}

func (d Dir) holdsResults() bool { return d.Has("results.json") }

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

func (d Dir) isUnpacked() bool { return d.alias != "" }

// labels names the result folders of a lab. If its lab.json cannot tell, whatever reads the lab says what is wrong.
func (d Dir) labels() (labels []string) {
	if d.Settle() != nil {
		return d.resultFolders()
	}
	lab, err := d.ReadLab()
	if err != nil {
		return d.resultFolders()
	}
	for _, e := range lab.Experiments {
		labels = append(labels, e.Label)
	}
	return labels
}

func (f *Found) isEmpty() bool { return len(f.Dirs)+len(f.Labs) == 0 }

// InLab reports whether one of Dirs is a lab's.
func (f *Found) InLab(name string) bool {
	lab, _ := path.Split(name)
	_, found := f.Labs[strings.TrimSuffix(lab, "/")]
	return found
}

// Zipped reports whether the folders are unpacked copies.
func (f *Found) Zipped() bool { return f.unpacked != "" }

// Close removes what was unpacked.
func (f *Found) Close() {
	if f.unpacked != "" {
		os.RemoveAll(f.unpacked)
	}
}
