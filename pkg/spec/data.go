package spec

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/compiler"
	"github.com/mcrun/mcrun/internal/dataset"
	"github.com/mcrun/mcrun/internal/document"
	"github.com/mcrun/mcrun/internal/folder"
	"github.com/mcrun/mcrun/internal/formula"
	"github.com/mcrun/mcrun/internal/source"
	"github.com/mcrun/mcrun/pkg/results"
)

const dataExample = `y = { csv = "data.csv", column = "y" }`

// readParams reads [params], in which a table stands for columns of a CSV file.
func (l *loader) readParams() []compiler.Definition {
	read := l.read
	l.tables = map[string]*source.File{}
	read.Table = func(table *document.Value) formula.Formula {
		data, err := l.readData(table)
		if l.log.Add(err) {
			return formula.Formula{Root: &formula.Bad{Place: formula.Place{At: table.At}, Err: err}}
		}
		return formula.Formula{Text: table.String(), Root: data}
	}
	return read.Definitions(l.fields.Get("params"), "params", "c = 6")
}

func (l *loader) readData(table *document.Value) (*formula.Data, error) {
	fields := l.read.Fields(table)
	fields.Allow([]string{"csv", "column"}, "a data parameter", nil)
	file, wanted := fields.Get("csv"), fields.Get("column")
	var columns []dataset.Column
	for _, name := range wanted.AsList() {
		columns = append(columns, dataset.Column{Name: l.read.Text(name, "column"), At: name.At})
	}
	if file == nil || file.Kind != document.Text || len(columns) == 0 {
		return nil, source.Errorf(table.At, "a data parameter needs a file and the name of a column").Fix("for example: %s", dataExample)
	}
	if l.cells > maxCells {
		return nil, source.Errorf(l.fields.Get("params").At, "the data are over the limit of %d numbers in all", maxCells).Fix("summarize them, or use a sample")
	}
	content, shownPath, err := l.dataFile(file.Path())
	if err != nil {
		problem := source.Errorf(file.At, "cannot read %s: %v", shownPath, err).Fix("the path is relative to the experiment file's folder")
		if similar := source.SimilarPath(shownPath); errors.Is(err, source.ErrTooLarge) {
			problem = problem.Fix("keep only the columns that are needed, or a sample of the rows")
		} else if similar != "" {
			problem = problem.Fix("did you mean %s?", filepath.Base(similar))
		}
		return nil, problem
	}
	if l.tables[shownPath] == nil {
		l.tables[shownPath] = source.NewFile(shownPath, content)
	}
	data := &formula.Data{Place: formula.Place{At: table.At}}
	if wanted.Kind == document.List {
		data.Columns = len(columns)
	}
	data.Values, err = dataset.Read(l.tables[shownPath], columns, func(warning *source.Problem) { l.log.Add(warning) })
	l.cells += len(data.Values)
	return data, err
}

// dataFile reads a data file once, and keeps it for the result folder. The copy
// of an experiment in a result folder reads the copies of its data that lie beside it.
func (l *loader) dataFile(written string) (content []byte, shownPath string, err error) {
	dir, stored := filepath.Dir(l.file.Name), storedName(written)
	shownPath = source.PathFrom(l.file.Name, written)
	if copyPath := filepath.Join(dir, filepath.FromSlash(stored)); folder.HoldsExperiment(l.file.Name) {
		if _, err := os.Stat(copyPath); err == nil {
			shownPath = copyPath
		}
	}
	d := &l.experiment.Description
	l.experiment.DataPaths = append(l.experiment.DataPaths, shownPath)
	if i := slices.IndexFunc(d.Data, func(f results.DataFile) bool { return f.Path == written }); i >= 0 {
		return d.Data[i].Content, shownPath, nil
	}
	content, given := l.overrides.data[written]
	if !given {
		content, err = source.Read(shownPath, dataset.MaxFileSize)
	} else if len(content) > dataset.MaxFileSize {
		err = source.TooLarge(dataset.MaxFileSize)
	}
	if err == nil {
		d.Data = append(d.Data, results.DataFile{Path: written, Stored: stored, SHA256: source.Digest(content), Content: content})
	}
	return content, shownPath, err
}

var unsafeInName = regexp.MustCompile(`[^a-z0-9._-]+`)

// storedName is where a data file goes in a result folder. A path that is more
// than a plain name gets a digest in front, so that no two share a copy on any file system.
func storedName(written string) string {
	name := unsafeInName.ReplaceAllString(strings.ToLower(path.Base(strings.ReplaceAll(written, `\`, "/"))), "-")
	if name = name[max(0, len(name)-60):]; name != written || strings.HasPrefix(name, ".") {
		digest := sha256.Sum256([]byte(written))
		name = fmt.Sprintf("%x-%s", digest[:4], name)
	}
	return "data/" + name
}
