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

// shelve puts made-up trials on a shelf. Each has some rows with outlines, and then a mean, which has none.
func shelve(shelf *Shelf, replicates, rows int) (trials [][]trial.Outcome) {
	for replicate := range replicates {
		outcomes := make([]trial.Outcome, rows+1)
		for row := range rows {
			outcomes[row].Sums = &trial.Sums{Cells: outlinesOf(replicate, row)}
		}
		shelf.Put(outcomes)
		trials = append(trials, outcomes)
	}
	return trials
}

// checkShelved demands that only the first trial is in memory, and that a row's outlines can be read back.
func checkShelved(t *testing.T, trials [][]trial.Outcome, replicate, row int) {
	t.Helper()
	sums := trials[replicate][row].Sums
	inMemory := sums.Cells[0] != nil
	isFirst := replicate == 0
	if inMemory != isFirst {
		t.Errorf("trial %d in memory: %v, want %v", replicate, inMemory, isFirst)
	}
	want := outlinesOf(replicate, row)
	loaded, err := sums.Loaded()
	if err != nil || !reflect.DeepEqual(loaded.Cells, want) {
		t.Errorf("trial %d, row %d: got %v, %v, want %v", replicate, row, loaded.Cells, err, want)
	}
}

func TestAShelfKeepsOnlyItsAllowanceInMemory(t *testing.T) {
	const (
		replicates = 5
		rows       = 3
	)
	sizeOfOneTrial := rows * recordSize(outlinesOf(0, 0))
	shelf := &Shelf{Folder: t.TempDir(), Allowance: sizeOfOneTrial}
	trials := shelve(shelf, replicates, rows)

	// A checkpoint reads them by trial.
	for replicate := range replicates {
		for row := range rows {
			checkShelved(t, trials, replicate, row)
		}
	}
	// Pooling reads them by row.
	for row := range rows {
		for replicate := range replicates {
			checkShelved(t, trials, replicate, row)
		}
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
	const (
		replicates = 2
		rows       = 1
	)
	trials := shelve(&Shelf{Folder: notAFolder}, replicates, rows)
	got := trials[1][0].Sums.Cells
	want := outlinesOf(1, 0)
	if !reflect.DeepEqual(got, want) {
		t.Errorf("the second trial has %v in memory, want %v", got, want)
	}
}
