package watch_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/mcrun/mcrun/internal/system/watch"
)

// A change that is missed leaves this test waiting, until go test's own time limit.
func TestEveryWayOfSavingIsSeen(t *testing.T) {
	dir := t.TempDir()
	at := func(name string) string { return filepath.Join(dir, filepath.FromSlash(name)) }
	write := func(name string) error { return os.WriteFile(at(name), []byte(name), 0o600) }
	err := errors.Join(os.Mkdir(at("data"), 0o700), write("a.toml"), write("b.toml"))
	if err != nil {
		t.Fatal(err)
	}
	w, err := watch.New([]string{at("a.toml"), at("b.toml")})
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	w.Reads(1, []string{at("data/y.csv")})
	for _, step := range []struct {
		what string
		do   func() error
		want int
	}{
		{"the first run", func() error { return nil }, 0},
		{"the second's", func() error { return nil }, 1},
		{"a write, beside another file's", func() error {
			return errors.Join(write("a.toml.swp"), write("b.toml"))
		}, 1},
		{"a rename", func() error { return errors.Join(write("new"), os.Rename(at("new"), at("a.toml"))) }, 0},
		{"a new data file", func() error { return write("data/y.csv") }, 1},
	} {
		err := step.do()
		if err != nil {
			t.Fatal(err)
		}
		got, _, err := w.Next(t.Context())
		if got != step.want || err != nil {
			t.Fatalf("after %s comes experiment %d, %v", step.what, got, err)
		}
	}

	err = write("a.toml")
	if err != nil {
		t.Fatal(err)
	}
	_, run, err := w.Next(t.Context())
	err = errors.Join(err, write("a.toml"))
	if err != nil {
		t.Fatal(err)
	}
	<-run.Done() // a save ends the run of the older text
}
