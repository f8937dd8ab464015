package results_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

func stored(t *testing.T) (*results.Results, string) {
	t.Helper()
	r := runtest.Run(t, `n = [100, 200]
replicates = 3
integrand = { a = "x > 5", "b,\"c\"" = "x" }
target = { x = "normal(0, 1)" }
method = [
  { name = "=SUM(A1)", kind = "importance", proposal = { x = "normal(5, 1)" } },
  { name = "fails", kind = "plain", integrand = { a = "log(x)" } },
  { kind = "stratified", strata = "n" },
]`, spec.WithSeed(-1<<63))
	dir := t.TempDir()
	err := r.Write(dir)
	if err != nil {
		t.Fatal(err)
	}
	return r, dir
}

func TestWhatIsWrittenIsReadBackWhole(t *testing.T) {
	written, dir := stored(t)
	read, err := results.Read(dir)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(read, written) {
		t.Errorf("read\n%+v\nbut wrote\n%+v", read, written)
	}
}

func TestTrialsAreSafeInASpreadsheet(t *testing.T) {
	_, dir := stored(t)
	content, err := os.ReadFile(filepath.Join(dir, "trials.csv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"method,integrand,n,replicate,estimate,std_error,evaluations\nplain,a,100,1,0,", "\n'=SUM(A1),\"b,\"\"c\"\"\",200,3,", ",,200\n"} {
		if !bytes.Contains(content, []byte(want)) {
			t.Errorf("no %q in\n%s", want, content)
		}
	}
}

func TestAnEndlessFileIsRefused(t *testing.T) {
	for _, c := range []struct {
		file       string
		kept, size int64
		want       string
	}{
		{"results.json", 10, 2 << 30, "larger than the limit"},
		{"trials.csv", 100, 3 << 30, "damaged at trial"},
		{"trials.csv", 1 << 20, 3 << 30, "far beyond its last trial"},
	} {
		_, dir := stored(t)
		path := filepath.Join(dir, c.file)
		err := errors.Join(os.Truncate(path, c.kept), os.Truncate(path, c.size))
		if err != nil { // which takes no room on disk
			t.Fatal(err)
		}
		_, err = results.Read(dir)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	for _, c := range []struct{ file, old, replacement, want string }{
		{"results.json", `"format": 1`, `"format": 2`, "has results format 2"},
		{"results.json", `"rows": [`, `"rows": [[`, "results.json is damaged"},
		{"trials.csv", "plain,a,100,2,", "plain,a,999,2,", "trials.csv is damaged at trial 2 of plain"},
		{"figure-data.json", `{"rows":[`, `{"rows":[{},`, "not from one run"},
	} {
		_, dir := stored(t)
		path := filepath.Join(dir, c.file)
		content, err := os.ReadFile(path)
		if err == nil {
			err = os.WriteFile(path, bytes.Replace(content, []byte(c.old), []byte(c.replacement), 1), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
		_, err = results.Read(dir)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
