package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/mcrun/mcrun/internal/store/folder"
)

// The files of a result folder.
const (
	resultsFile = "results.json"
	trialsFile  = "trials.csv"
	timingFile  = "timing.json"
	figuresFile = "figure-data.json"
	sourceFile  = "experiment.toml"
)

// figureData is what the figures need beyond the rows and the trials.
type figureData struct {
	Rows       []rowFigureData   `json:"rows"`
	Histograms []HistogramFigure `json:"histograms,omitempty"`
	Plots      []Chart           `json:"plots,omitempty"`
}

type rowFigureData struct {
	Key
	FigureData
}

// Encode returns the files that store the results, by their paths in a result folder.
func (r *Results) Encode() (map[string][]byte, error) {
	var figures figureData
	for _, row := range r.Rows {
		figures.Rows = append(figures.Rows, rowFigureData{row.Key, row.Figures})
	}
	for _, h := range r.Histograms {
		figures.Histograms = append(figures.Histograms, h.Figure)
	}
	for _, p := range r.Plots {
		figures.Plots = append(figures.Plots, p.Chart)
	}
	files := map[string][]byte{sourceFile: r.Source, trialsFile: r.encodeTrials()}
	r.encodeCurves(files)
	for _, data := range r.Experiment.Data {
		files[data.Stored] = data.Content
	}
	var resultsErr, figuresErr, timingErr error
	files[resultsFile], resultsErr = r.JSON()
	files[figuresFile], figuresErr = encodeJSON(figures, "")
	if r.Timing != nil {
		files[timingFile], timingErr = encodeJSON(r.Timing, "  ")
	}
	return files, errors.Join(resultsErr, figuresErr, timingErr)
}

// JSON returns the content of results.json.
func (r *Results) JSON() ([]byte, error) { return encodeJSON(r, "  ") }

func encodeJSON[T *Results | *Timing | figureData](value T, indent string) ([]byte, error) {
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetEscapeHTML(false) // formulas are full of < and >
	encoder.SetIndent("", indent)
	err := encoder.Encode(value)
	return buffer.Bytes(), err
}

// Write stores the results in a folder, without figures or reports. It replaces
// what mcrun wrote there before, and nothing else. If it fails, the earlier files are whole.
func (r *Results) Write(dir string) error {
	files, err := r.Encode()
	if err != nil {
		return err
	}
	return folder.Replace(dir, files)
}

// Read loads a result folder.
func Read(dir string) (*Results, error) {
	if err := folder.Settle(dir); err != nil {
		return nil, err
	}
	var version struct{ Format int }
	if err := readJSON(dir, resultsFile, &version); err != nil {
		return nil, err
	}
	if version.Format < 1 || version.Format > folder.Format {
		return nil, fmt.Errorf("%s has results format %d, and this mcrun reads format %d: use the version that wrote it, or a newer one",
			dir, version.Format, folder.Format)
	}
	r, figures, timing := &Results{}, figureData{}, &Timing{}
	if err := errors.Join(readJSON(dir, resultsFile, r), readJSON(dir, figuresFile, &figures)); err != nil {
		return nil, err
	}
	switch err := readJSON(dir, timingFile, timing); {
	case err == nil:
		r.Timing = timing
	case !errors.Is(err, fs.ErrNotExist):
		return nil, err
	}
	if len(figures.Rows) != len(r.Rows) || len(figures.Histograms) != len(r.Histograms) || len(figures.Plots) != len(r.Plots) || r.Timing != nil && len(timing.Rows) != len(r.Rows) {
		return nil, fmt.Errorf("the files in %s are not from one run: run the experiment again", dir)
	}
	if len(r.Rows)+len(r.Values)+len(r.Histograms)+len(r.Plots) == 0 || len(r.Experiment.N) == 0 || (len(r.Rows) == 0) != (len(r.Experiment.Integrands) == 0) {
		return nil, fmt.Errorf("%s is damaged: it has no rows", filepath.Join(dir, resultsFile))
	}
	for i := range r.Rows {
		r.Rows[i].Figures = figures.Rows[i].FigureData
	}
	for i := range r.Histograms {
		r.Histograms[i].Figure = figures.Histograms[i]
	}
	for i := range r.Plots {
		r.Plots[i].Chart = figures.Plots[i]
	}
	if err := r.readInputs(dir); err != nil {
		return nil, err
	}
	if err := r.readTrials(filepath.Join(dir, trialsFile)); err != nil {
		return nil, err
	}
	return r, nil
}

// readInputs reads the copies of the experiment and its data.
func (r *Results) readInputs(dir string) error {
	root, err := os.OpenRoot(dir) // an edited results.json must not lead elsewhere
	if err != nil {
		return err
	}
	defer root.Close()
	if r.Source, err = root.ReadFile(sourceFile); err != nil {
		return fmt.Errorf("%s: %w", dir, err)
	}
	for i, data := range r.Experiment.Data {
		if r.Experiment.Data[i].Content, err = root.ReadFile(data.Stored); err != nil {
			return fmt.Errorf("%s: %w", dir, err)
		}
	}
	return nil
}

func readJSON[T any](dir, name string, into *T) error {
	path := filepath.Join(dir, name)
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(data, into); err != nil {
		return fmt.Errorf("%s is damaged: %w", path, err)
	}
	return nil
}
