package folder

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"testing"
)

// filesOfRun returns files that all hold the name of a run. One of them is also named for it, so no other run has it.
func filesOfRun(run string) map[string][]byte {
	return filesSaying(run, "results.json", "trials.csv", "report.md", "figures/"+run+".png")
}

// holdsRun reports whether a folder has all the files of a run, and no others.
func holdsRun(t *testing.T, dir, run string) bool {
	isSame := func(text string, content []byte) bool { return text == string(content) }
	return maps.EqualFunc(contents(t, dir), filesOfRun(run), isSame)
}

// newOverOld is the commit that replaces the run called old with that called new.
var newOverOld = commit{
	Names: []string{"figures/new.png", "report.md", "results.json", "trials.csv"},
	Stale: []string{"figures/old.png"},
}

// stageNewOverOld returns a folder with the old run, and the staging folder in it, where the new run's files wait
// with their commit.
func stageNewOverOld(t *testing.T) (dir string, root *os.Root, staging string) {
	t.Helper()
	dir = t.TempDir()
	must(t, At(dir).Replace(filesOfRun("old")))
	root, err := At(dir).open()
	must(t, err)
	t.Cleanup(func() { root.Close() })

	texts := slices.Repeat([][]byte{[]byte("new")}, len(newOverOld.Names))
	must(t, newOverOld.stage(root, texts))
	return dir, root, filepath.Join(dir, stagings(root)[0])
}

func TestAKillWhileTheCommitIsWrittenLeavesTheOldRun(t *testing.T) {
	dir, root, staging := stageNewOverOld(t)
	const bytesBeforeKill = 20
	must(t, os.Truncate(filepath.Join(staging, commitFile), bytesBeforeKill))

	nextWriter := writer{At(dir), root}
	_, err := nextWriter.settle()
	must(t, err)
	must(t, At(dir).Settle())
	if !holdsRun(t, dir, "old") {
		t.Errorf("the folder holds %v, want the old run", contents(t, dir))
	}
}

// The process is killed when it has moved none of the files into their places, or some, or all.
func TestAKillAfterTheCommitLeavesTheNewRun(t *testing.T) {
	for renamed := 0; renamed <= len(newOverOld.Names); renamed++ {
		dir, _, staging := stageNewOverOld(t)
		for i, name := range newOverOld.Names[:renamed] {
			must(t, os.Rename(filepath.Join(staging, strconv.Itoa(i)), filepath.Join(dir, name)))
		}

		must(t, At(dir).Settle())
		if !holdsRun(t, dir, "new") {
			t.Errorf("after %d renamings the folder holds %v, want the new run", renamed, contents(t, dir))
		}
	}
}

func TestWritersTakeTurns(t *testing.T) {
	const (
		rounds = 10
		rivals = 4
	)
	dir := t.TempDir()
	for range rounds {
		var writers sync.WaitGroup
		for i := range rivals {
			writers.Go(func() {
				err := At(dir).Replace(filesOfRun(fmt.Sprint("run", i)))
				if err != nil {
					t.Error(err)
				}
			})
		}
		writers.Wait()
		last := contents(t, dir)["results.json"]
		if !holdsRun(t, dir, last) {
			t.Fatalf("the folder holds %v, want the files of one run", contents(t, dir))
		}
	}
}
