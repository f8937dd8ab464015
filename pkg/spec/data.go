package spec

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/dataset"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/store/copies"
	"github.com/mcrun/mcrun/pkg/results"
)

const dataExample = `y = { csv = "data.csv", column = "y" }`

// dataUse is all that the experiment wants of one data file.
type dataUse struct {
	path     string // as messages show it
	content  []byte
	written  string // its path in the experiment
	requests []dataset.Request
	data     []*formula.Data // by request
}

// readParams reads [params], in which a table stands for columns of a data file.
func (l *loader) readParams() []compiler.Definition {
	read := l.read
	read.Table = func(table *document.Value) formula.Formula {
		data, err := l.requestData(table)
		if l.log.Add(err) {
			return formula.Formula{Root: &formula.Bad{Place: formula.Place{At: table.At}, Err: err}}
		}
		return formula.Formula{Text: table.String(), Root: data}
	}
	definitions, cells := read.Definitions(l.fields.Get("params"), "params", "c = 6"), 0
	for _, use := range l.dataUses {
		err := l.fillData(use, &cells)
		l.log.Add(err)
		for i, d := range definitions {
			if data, isData := d.Root.(*formula.Data); isData && err != nil && slices.Contains(use.data, data) {
				definitions[i].Root = &formula.Bad{Place: data.Place, Err: err}
			}
		}
	}
	return definitions
}

// fillData reads a file, and adds its numbers to the count of cells.
func (l *loader) fillData(use *dataUse, cells *int) error {
	if *cells > dataset.MaxCellsInAll {
		return dataset.TooMany(l.fields.Get("params").At)
	}
	result, err := dataset.ReadFile(use.path, use.content, use.requests)
	if err != nil {
		return err
	}
	for i, values := range result.Values {
		use.data[i].Values, *cells = values, *cells+len(values)
	}
	for _, warning := range result.Warnings {
		l.log.Add(warning)
	}
	for _, note := range result.Notes {
		l.experiment.Description.Notes = append(l.experiment.Description.Notes, "in "+use.written+", "+note)
	}
	return nil
}

// requestData returns data whose values are filled in once all requests are known.
func (l *loader) requestData(table *document.Value) (*formula.Data, error) {
	fields := l.read.Fields(table)
	fields.Allow(keys.Data, "a data parameter", nil)
	file, wanted := fields.Get("csv"), fields.Get("column")
	request := dataset.Request{Drop: l.read.Choice(fields.Get("missing"), keys.Missing) == "drop"}
	for _, name := range wanted.AsList() {
		request.Columns = append(request.Columns, dataset.Column{Name: l.read.Text(name, "column"), Numeric: name.Kind == document.Number, At: name.At})
	}
	if file == nil || file.Kind != document.Text || len(request.Columns) == 0 {
		return nil, source.Errorf(table.At, "a data parameter needs a file and the name of a column").Fix("for example: %s", dataExample)
	}
	request.FileAt = file.At
	if sheet := fields.Get("sheet"); sheet != nil {
		request.Sheet = &dataset.Column{Name: l.read.Text(sheet, "sheet"), Numeric: sheet.Kind == document.Number, At: sheet.At}
	}
	if header := fields.Get("header"); l.read.Switch(header, "header", false) {
		request.Header = dataset.Present
	} else if header != nil {
		request.Header = dataset.Absent
	}
	for _, item := range fields.Get("levels").AsList() {
		level := strings.TrimSpace(l.read.Text(item, "levels"))
		if slices.Contains(request.Levels, level) {
			return nil, source.Errorf(item.At, "levels lists %q twice", level).Fix("list it once")
		}
		request.Levels = append(request.Levels, level)
	}
	content, shownPath, err := l.dataFile(file.At, file.Path())
	if err != nil {
		problem := source.Errorf(file.At, "cannot read %s: %v", shownPath, err).Fix("the path is relative to the experiment file's folder")
		if errors.Is(err, copies.ErrNotStored) { // and no name of a file near it is given away
			return nil, problem.Fix("run the experiment again")
		}
		if similar := source.SimilarPath(shownPath); errors.Is(err, source.ErrTooLarge) {
			problem = problem.Fix("keep only the columns that are needed, or a sample of the rows")
		} else if similar != "" {
			problem = problem.Fix("did you mean %s?", filepath.Base(similar))
		}
		return nil, problem
	}
	i := slices.IndexFunc(l.dataUses, func(use *dataUse) bool {
		return use.path == shownPath || path.Clean(use.written) == path.Clean(file.Path())
	})
	if i < 0 {
		i, l.dataUses = len(l.dataUses), append(l.dataUses, &dataUse{path: shownPath, content: content, written: file.Path()})
	}
	use, data := l.dataUses[i], &formula.Data{Place: formula.Place{At: table.At}}
	if wanted.Kind == document.List {
		data.Columns = len(request.Columns)
	}
	use.requests, use.data = append(use.requests, request), append(use.data, data)
	return data, nil
}

// dataFile reads a data file once, and keeps it for the result folder. For the copy
// of an experiment in a result folder, package copies decides which file that is.
func (l *loader) dataFile(at source.Pos, written string) (content []byte, shownPath string, err error) {
	d := &l.experiment.Description
	if i := slices.IndexFunc(d.Data, func(f results.DataFile) bool { return f.Path == written }); i >= 0 {
		return d.Data[i].Content, l.experiment.DataSources[i], nil
	}
	named, stored := source.PathFrom(l.file.Name, written), storedName(written)
	file, err := l.readData(at, written, named, stored)
	l.experiment.DataPaths = append(l.experiment.DataPaths, named)
	if file.Path != named {
		l.experiment.DataPaths = append(l.experiment.DataPaths, file.Path)
	}
	if err != nil {
		return nil, file.Path, err
	}
	if file.Notice != nil {
		l.notices = append(l.notices, *file.Notice)
	}
	d.Data = append(d.Data, results.DataFile{Path: written, Stored: stored, SHA256: source.Digest(file.Content), Content: file.Content})
	l.experiment.DataSources = append(l.experiment.DataSources, file.Path)
	return file.Content, file.Path, nil
}

func (l *loader) readData(at source.Pos, written, named, stored string) (copies.File, error) {
	content, given := l.overrides.data[written]
	if given && len(content) > dataset.MaxFileSize {
		return copies.File{Path: named}, source.TooLarge(dataset.MaxFileSize)
	}
	if given {
		return copies.File{Path: named, Content: content}, nil
	}
	store := l.overrides.copies
	if store == nil {
		store = copies.Beside(l.file.Name)
	}
	return store.Read(at, named, stored, dataset.MaxFileSize)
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
