package folder

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"testing"
)

func generation(name string) map[string][]byte {
	return map[string][]byte{
		"results.json":             []byte(name),
		"trials.csv":               []byte(name),
		"report.md":                []byte(name),
		"figures/" + name + ".png": []byte(name),
	}
}

func holds(t *testing.T, dir, name string) bool {
	return maps.EqualFunc(contents(t, dir), generation(name), func(text string, content []byte) bool {
		return text == string(content)
	})
}

func TestAKillLeavesTheFilesOfOneRun(t *testing.T) {
	c := commit{
		Names: []string{"figures/new.png", "report.md", "results.json", "trials.csv"},
		Stale: []string{"figures/old.png"},
	}
	for renamed := -1; renamed <= len(c.Names); renamed++ {
		dir := t.TempDir()
		must(t, At(dir).Replace(generation("old")))
		root, err := At(dir).open()
		must(t, err)
		t.Cleanup(func() { root.Close() })
		must(t, c.stage(root, [][]byte{[]byte("new"), []byte("new"), []byte("new"), []byte("new")}))
		staging := filepath.Join(dir, stagings(root)[0])
		want := "new"
		for i := range renamed {
			must(t, os.Rename(filepath.Join(staging, strconv.Itoa(i)), filepath.Join(dir, c.Names[i])))
		}
		if renamed < 0 { // killed while it wrote the commit, so the next writer drops the rest
			must(t, os.Truncate(filepath.Join(staging, commitFile), 20))
			_, err := writer{At(dir), root}.settle()
			must(t, err)
			want = "old"
		}
		must(t, At(dir).Settle())
		if !holds(t, dir, want) {
			t.Errorf("after %d renamings the folder holds %v", renamed, contents(t, dir))
		}
	}
}

func TestWritersTakeTurns(t *testing.T) {
	dir := t.TempDir()
	for range 10 {
		var writers sync.WaitGroup
		for i := range 4 {
			writers.Go(func() {
				err := At(dir).Replace(generation(fmt.Sprint("run", i)))
				if err != nil {
					t.Error(err)
				}
			})
		}
		writers.Wait()
		if !holds(t, dir, contents(t, dir)["results.json"]) {
			t.Fatalf("the folder holds %v", contents(t, dir))
		}
	}
}
