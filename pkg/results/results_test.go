package results_test

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

// stored returns some results and the folder to which it has written them. They have what is awkward to store: names
// that CSV must quote or a spreadsheet would run, a method that fails, and the least seed.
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
]`, spec.WithSeed(math.MinInt64))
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
	for _, want := range []string{
		"method,integrand,n,replicate,estimate,std_error,evaluations\nplain,a,100,1,0,",
		"\n'=SUM(A1),\"b,\"\"c\"\"\",200,3,", // the apostrophe keeps a name from being run as a formula
		",,200\n",                            // a missing number is an empty cell
	} {
		if !bytes.Contains(content, []byte(want)) {
			t.Errorf("no %q in\n%s", want, content)
		}
	}
}

// Each file keeps its first bytes, and is then filled up with zeros, which take no room on disk.
func TestAnEndlessFileIsRefused(t *testing.T) {
	const (
		megabyte = 1 << 20 // more than the whole file
		gigabyte = 1 << 30
	)
	for _, c := range []struct {
		file       string
		kept, size int64
		want       string
	}{
		{file: "results.json", kept: 10, size: 2 * gigabyte, want: "larger than the limit"},
		{file: "trials.csv", kept: 100, size: 3 * gigabyte, want: "damaged at trial"},
		{file: "trials.csv", kept: megabyte, size: 3 * gigabyte, want: "far beyond its last trial"},
	} {
		_, dir := stored(t)
		path := filepath.Join(dir, c.file)
		err := errors.Join(os.Truncate(path, c.kept), os.Truncate(path, c.size))
		if err != nil {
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
		{file: "results.json", old: `"format": 1`, replacement: `"format": 2`, want: "has results format 2"},
		{file: "results.json", old: `"rows": [`, replacement: `"rows": [[`, want: "results.json is damaged"},
		{
			file:        "trials.csv",
			old:         "plain,a,100,2,",
			replacement: "plain,a,999,2,",
			want:        "trials.csv is damaged at trial 2 of plain",
		},
		{file: "figure-data.json", old: `{"rows":[`, replacement: `{"rows":[{},`, want: "not from one run"},
	} {
		_, dir := stored(t)
		path := filepath.Join(dir, c.file)
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		damaged := bytes.Replace(content, []byte(c.old), []byte(c.replacement), 1)
		err = os.WriteFile(path, damaged, 0o600)
		if err != nil {
			t.Fatal(err)
		}
		_, err = results.Read(dir)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
