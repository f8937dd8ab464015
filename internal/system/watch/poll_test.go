package watch

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// A change that is missed leaves this test waiting, until go test's own time limit.
func TestAFolderThatIsPutBackIsStillFollowed(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "lab")
	save := func(text string) error {
		return errors.Join(os.MkdirAll(dir, 0o700), os.WriteFile(filepath.Join(dir, "a.toml"), []byte(text), 0o600))
	}
	err := save("first")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	w, err := New([]string{"a.toml"})
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()

	for _, text := range []string{"first", "", "put back", "saved again"} {
		if text == "" {
			err = os.RemoveAll(dir)
		} else if text != "first" {
			err = save(text)
		}
		for read := "nothing yet"; err == nil && read != text; {
			_, _, err = w.Next(t.Context())
			content, _ := os.ReadFile("a.toml") // empty while it is gone
			read = string(content)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestASaveWithTheSameSizeAndTimeIsSeen(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.toml")
	tick := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	save := func(text string) {
		err := errors.Join(os.WriteFile(path, []byte(text), 0o600), os.Chtimes(path, tick, tick))
		if err != nil {
			t.Fatal(err)
		}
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
