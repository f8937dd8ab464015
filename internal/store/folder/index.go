package folder

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path"
)

// IndexFile lists the reports in the folders beside it.
const IndexFile = "index.html"

// IndexMark in the head of an index says that mcrun wrote it.
const IndexMark = "mcrun index"

// indexHeadSize is how far into an index the mark is looked for. Further down it might be quoted.
const indexHeadSize = 500

// Reports returns the names of the folders within d that hold a report, with the results or the lab that it is about.
// The second list has the links to folders elsewhere, which may hold a report too but are not opened.
func (d Dir) Reports() (names, linked []string) {
	for _, entry := range d.List() {
		inner := d.Sub(entry.Name())
		switch {
		case inner.Has("report.html") && (inner.holdsResults() || inner.HoldsLab()):
			names = append(names, entry.Name())
		case inner.isLinkToFolderOutside():
			linked = append(linked, entry.Name())
		}
	}
	return names, linked
}

// ReadSummary decodes a result folder's results.json, without its trials.
func ReadSummary[T any](d Dir, into *T) error {
	content, err := d.ReadFile("results.json")
	if err != nil {
		return err
	}
	var version struct{ Format int }
	err = json.Unmarshal(content, &version)
	if err != nil || version.Format < 1 || version.Format > Format {
		return errors.Join(err, fmt.Errorf("%s is not of a known format", d))
	}
	return json.Unmarshal(content, into)
}

// HasIndex reports whether the folder has an index that mcrun wrote.
func (d Dir) HasIndex() bool {
	content, _ := d.ReadFile(IndexFile) // one that cannot be read has no mark
	head := content[:min(len(content), indexHeadSize)]
	return bytes.Contains(head, []byte(`content="`+IndexMark+`"`))
}

// HasIndexBeside reports whether the folder above has an index, whoever wrote it.
// It does not look above the folder that the user named.
func (d Dir) HasIndexBeside() bool { return d.inner != "" && d.parent().Has(IndexFile) }

// CheckIndex finds out, before a run, whether the folder's index may be written.
func (d Dir) CheckIndex() error {
	if d.HasIndex() {
		return nil
	}
	return d.refuseForeign([]string{IndexFile}, nil)
}

// WriteIndex replaces the folder's index atomically.
func (d Dir) WriteIndex(page []byte) error {
	err := d.CheckIndex()
	if err != nil {
		return err
	}
	root, err := d.open()
	if err != nil {
		return cannotWrite(d, err)
	}
	defer root.Close()
	err = replaceFile(root, IndexFile, page)
	if err != nil && d.Has(IndexFile) {
		return writer{dir: d, root: root}.staleError("replace", IndexFile, err)
	}
	if err != nil {
		return cannotWrite(d, err)
	}
	return nil
}

// replaceFile writes a draft in full, and then renames it. A reader sees the old content or the new, never a part.
func replaceFile(root *os.Root, name string, content []byte) error {
	staging, err := newStaging(root)
	if err != nil {
		return err
	}
	defer func() { _ = root.RemoveAll(staging) }() // it is empty, unless the write has failed
	draft := path.Join(staging, path.Base(name))
	err = writeSynced(root, draft, content)
	if err != nil {
		return err
	}
	return root.Rename(draft, name)
}
