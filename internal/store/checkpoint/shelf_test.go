package checkpoint

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/trial"
)

// outlinesOf returns cells that differ from one replicate and row to the next.
func outlinesOf(replicate, row int) []stats.Cells {
	x := float64(10*replicate + row)
	return []stats.Cells{{{Low: x, High: x + 0.5, Mass: 0.25, Count: 3}}, {}, {{Low: -x, High: x, Mass: 1, Count: 2}}}
}

func shelve(shelf *Shelf, replicates, rows int) (trials [][]trial.Outcome) {
	for replicate := range replicates {
		outcomes := make([]trial.Outcome, rows+1) // the last is a mean
		for row := range rows {
			outcomes[row].Sums = &trial.Sums{Cells: outlinesOf(replicate, row)}
		}
		shelf.Put(outcomes)
		trials = append(trials, outcomes)
	}
	return trials
}

func TestAShelfKeepsOnlyItsAllowanceInMemory(t *testing.T) {
	const (
		replicates = 5
		rows       = 3
	)
	shelf := &Shelf{Folder: t.TempDir(), Allowance: rows * recordSize(outlinesOf(0, 0))}
	trials := shelve(shelf, replicates, rows)
	check := func(replicate, row int) {
		sums := trials[replicate][row].Sums
		if inMemory := sums.Cells[0] != nil; inMemory != (replicate == 0) {
			t.Errorf("trial %d in memory: %v", replicate, inMemory)
		}
		loaded, err := sums.Loaded()
		if err != nil || !reflect.DeepEqual(loaded.Cells, outlinesOf(replicate, row)) {
			t.Errorf("trial %d, row %d: got %v, %v", replicate, row, loaded.Cells, err)
		}
	}
	for i := range replicates * rows { // by trial, as a checkpoint reads them
		check(i/rows, i%rows)
	}
	for i := range replicates * rows { // by row, as pooling does
		check(i%replicates, i/replicates)
	}

	shelf.Close()
	left := filesIn(folder.At(shelf.Folder), Dir, "")
	if left != nil {
		t.Errorf("it leaves %v", left)
	}
	_, err := trials[1][0].Sums.Loaded()
	if err == nil || shelf.Err() == nil {
		t.Error("a closed shelf reports no error")
	}
}

func TestOutlinesStayInMemoryIfTheShelfCannotBeWritten(t *testing.T) {
	notAFolder := filepath.Join(t.TempDir(), "file")
	err := os.WriteFile(notAFolder, nil, 0o666)
	if err != nil {
		t.Fatal(err)
	}
	sums := shelve(&Shelf{Folder: notAFolder}, 2, 1)[1][0].Sums
	if !reflect.DeepEqual(sums.Cells, outlinesOf(1, 0)) {
		t.Errorf("got %v", sums.Cells)
	}
}
