package watch_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/mcrun/mcrun/internal/system/watch"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantNext waits for the next experiment to run, and demands which one that is.
func wantNext(t *testing.T, w *watch.Watcher, want int, after string) {
	t.Helper()
	got, _, err := w.Next(t.Context())
	if got != want || err != nil {
		t.Fatalf("after %s comes experiment %d, %v, want %d", after, got, err, want)
	}
}

// A change that is missed leaves this test waiting, until go test's own time limit.
func TestEveryWayOfSavingIsSeen(t *testing.T) {
	dir := t.TempDir()
	at := func(name string) string { return filepath.Join(dir, filepath.FromSlash(name)) }
	write := func(name string) { must(t, os.WriteFile(at(name), []byte(name), 0o600)) }
	must(t, os.Mkdir(at("data"), 0o700))
	write("a.toml")
	write("b.toml")

	const a, b = 0, 1 // the numbers of the two experiments
	w, err := watch.New([]string{at("a.toml"), at("b.toml")})
	must(t, err)
	defer w.Close()
	w.Reads(b, []string{at("data/y.csv")})
	wantNext(t, w, a, "the start")
	wantNext(t, w, b, "the first run")

	write("a.toml.swp")
	write("b.toml")
	wantNext(t, w, b, "a write, beside another file's")

	write("new")
	must(t, os.Rename(at("new"), at("a.toml")))
	wantNext(t, w, a, "a rename")

	write("data/y.csv")
	wantNext(t, w, b, "a new data file")

	// A save ends the run of the older text.
	write("a.toml")
	_, run, err := w.Next(t.Context())
	must(t, err)
	write("a.toml")
	<-run.Done()
}
