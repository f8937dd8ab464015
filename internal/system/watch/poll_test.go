package watch

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// awaitRunWith takes runs from a watcher until one finds some text in a file. A file that is gone counts as empty.
func awaitRunWith(t *testing.T, w *Watcher, path, text string) {
	t.Helper()
	for {
		_, _, err := w.Next(t.Context())
		must(t, err)
		content, _ := os.ReadFile(path)
		if string(content) == text {
			return
		}
	}
}

// A change that is missed leaves this test waiting, until go test's own time limit.
func TestAFolderThatIsPutBackIsStillFollowed(t *testing.T) {
	const name = "a.toml"
	dir := filepath.Join(t.TempDir(), "lab")
	save := func(text string) {
		must(t, os.MkdirAll(dir, 0o700))
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}

	save("first")
	t.Chdir(dir)
	w, err := New([]string{name})
	must(t, err)
	defer w.Close()
	awaitRunWith(t, w, name, "first")

	must(t, os.RemoveAll(dir))
	awaitRunWith(t, w, name, "")

	save("put back")
	awaitRunWith(t, w, name, "put back")

	save("saved again")
	awaitRunWith(t, w, name, "saved again")
}

func TestASaveWithTheSameSizeAndTimeIsSeen(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.toml")
	tick := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	save := func(text string) {
		must(t, os.WriteFile(path, []byte(text), 0o600))
		must(t, os.Chtimes(path, tick, tick))
	}

	save("seed = 1")
	f := newFile(path)
	if f.lookAgain() {
		t.Error("a file that was left alone has changed")
	}
	save("seed = 2")
	if !f.lookAgain() {
		t.Error("the second save is missed")
	}
}
