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

const watchedFile = "a.toml"

// awaitRunWith takes runs from a watcher until one finds some text in watchedFile, which counts as empty if it is gone.
func awaitRunWith(t *testing.T, w *Watcher, text string) {
	t.Helper()
	for {
		_, _, err := w.Next(t.Context())
		must(t, err)
		content, _ := os.ReadFile(watchedFile)
		if string(content) == text {
			return
		}
	}
}

// A change that is missed leaves this test waiting, until go test's own time limit.
func TestAFolderThatIsPutBackIsStillFollowed(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "lab")
	save := func(text string) {
		must(t, os.MkdirAll(dir, 0o700))
		must(t, os.WriteFile(filepath.Join(dir, watchedFile), []byte(text), 0o600))
	}

	save("first")
	t.Chdir(dir)
	w, err := New([]string{watchedFile})
	must(t, err)
	defer w.Close()
	awaitRunWith(t, w, "first")

	must(t, os.RemoveAll(dir))
	awaitRunWith(t, w, "")

	save("put back")
	awaitRunWith(t, w, "put back")

	save("saved again")
	awaitRunWith(t, w, "saved again")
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
