package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/suite"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/pkg/results"
)

// The folders under testdata/stored are what released versions wrote, less their images. They are never rewritten: a
// new format adds its own.
func storedCopy(t *testing.T, format int) string {
	dir := t.TempDir()
	err := os.CopyFS(dir, os.DirFS(fmt.Sprint("testdata/stored/format-", format)))
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// command runs mcrun in this process, demands an exit status, and returns all that it has printed.
func command(t *testing.T, status int, args ...string) string {
	t.Helper()
	var output bytes.Buffer
	got := execute(t.Context(), args, &output, &output)
	if got != status {
		t.Fatalf("%v ends with %d, not %d:\n%s", args, got, status, &output)
	}
	return output.String()
}

func contentOf(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// storedValue matches one name or value of a JSON or CSV file: a quoted string, or a bare word or number.
var storedValue = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[^\s,:\[\]{}"]+`)

func TestEveryStoredFormatOpensWhole(t *testing.T) {
	suite.Long(t)
	for format := 1; format <= folder.Format; format++ {
		dir := storedCopy(t, format)
		for _, name := range []string{"study", "stopped", "laws"} {
			r, err := results.Read(filepath.Join(dir, name))
			if err != nil {
				t.Fatal(err)
			}
			files, err := r.Encode()
			if err != nil || len(files) < 4 {
				t.Fatal(err, len(files))
			}
			delete(files, folder.SummaryFile) // those releases wrote none
			// Later fields may come between, but every stored name and value must come back, in its order.
			for file, again := range files {
				rest := storedValue.FindAllString(string(again), -1)
				for _, value := range storedValue.FindAllString(contentOf(t, dir, name, file), -1) {
					i := slices.Index(rest, value)
					rest = rest[i+1:]
					if i < 0 {
						t.Fatalf("format %d: %s of %s has lost %s", format, file, name, value)
					}
				}
			}
		}
		command(t, statusFine, "verify", dir)
		command(t, statusFine, "compare", filepath.Join(dir, "stopped"), filepath.Join(dir, "stopped"))
		methods := func() string {
			_, rest, _ := strings.Cut(contentOf(t, dir, "study", "report.md"), "\n## Methods\n")
			section, _, _ := strings.Cut(rest, "\n## ")
			return strings.ReplaceAll(section, "\u2060", "") // a word joiner before maths, which older reports lack
		}
		stored := methods()
		command(t, statusFine, "report", dir)
		again := methods()
		if stored == "" || again != stored {
			t.Errorf("format %d described its methods as\n%s\nand now as\n%s", format, stored, again)
		}
		if !strings.HasPrefix(contentOf(t, dir, "laws", folder.SummaryFile), "method,integrand,n,") {
			t.Errorf("format %d has got no summary", format)
		}
		page := contentOf(t, dir, "study", "report.html")
		if !strings.Contains(page, "Größe") || !strings.Contains(page, "data:image/png") {
			t.Errorf("format %d has no full report", format)
		}
	}
}

func TestAUsersOwnSummaryInAnOlderFolderStays(t *testing.T) {
	suite.Long(t)
	const own = "my,table\n1,2\n"
	dir := filepath.Join(storedCopy(t, 1), "stopped")
	err := os.WriteFile(filepath.Join(dir, folder.SummaryFile), []byte(own), 0o600)
	if err != nil {
		t.Fatal(err)
	}

	command(t, statusFine, "report", dir)
	if contentOf(t, dir, folder.SummaryFile) != own {
		t.Error("it has been overwritten")
	}
	verdict := command(t, statusFine, "verify", dir)
	_, unchecked, _ := strings.Cut(verdict, "not checked")
	if !strings.Contains(unchecked, folder.SummaryFile) {
		t.Errorf("it is not named as unchecked:\n%s", verdict)
	}
}

func TestStoredCheckpointsAndShardsStillServe(t *testing.T) {
	for format := 1; format <= folder.Format; format++ {
		for _, gone := range []string{"shards", ".mcrun-checkpoint"} {
			dir := filepath.Join(storedCopy(t, format), "stopped")
			trials := contentOf(t, dir, "trials.csv")
			file := filepath.Join(t.TempDir(), "stopped.toml")
			err := errors.Join(os.RemoveAll(filepath.Join(dir, gone)),
				os.WriteFile(file, []byte(contentOf(t, dir, "experiment.toml")), 0o600))
			if err != nil {
				t.Fatal(err)
			}
			told := command(t, statusFine, "run", file, "-o", filepath.Dir(dir), "--resume", "--no-report")
			if !strings.Contains(told, "12 of 12 trials are in") {
				t.Errorf("format %d without %s: %s", format, gone, told)
			}
			if gone != "shards" {
				command(t, statusFine, "merge", dir, "--no-report")
			}
			if contentOf(t, dir, "trials.csv") != trials {
				t.Errorf("format %d without %s gives other trials", format, gone)
			}
		}
	}
}

func TestANewerFormatIsRefusedByEveryCommand(t *testing.T) {
	dir := filepath.Join(storedCopy(t, 1), "stopped")
	newer := strings.Replace(contentOf(t, dir, "results.json"), `"format": 1`,
		fmt.Sprint(`"format": `, folder.Format+1), 1)
	err := os.WriteFile(filepath.Join(dir, "results.json"), []byte(newer), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	refusals := []string{
		command(t, statusBadInput, "report", dir),
		command(t, statusFailed, "verify", dir),
		command(t, statusBadInput, "compare", dir, dir),
	}
	for _, told := range refusals {
		if !strings.Contains(told, "use the version that wrote it, or a newer one") {
			t.Errorf("the message is %s", told)
		}
	}
}

// The gamma and beta functions of numerics version 1 had other last digits. That is no edit, and hides none.
func TestAnOlderVersionsRoundingIsNoFault(t *testing.T) {
	dir := filepath.Join(storedCopy(t, 1), "laws")
	told := command(t, statusFine, "verify", dir)
	if !strings.Contains(told, "compared to ten digits") {
		t.Errorf("the verdict is %s", told)
	}
	edited := regexp.MustCompile(`("variance": )(\d)`).ReplaceAllString(contentOf(t, dir, "results.json"), "${1}1$2")
	err := os.WriteFile(filepath.Join(dir, "results.json"), []byte(edited), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	if told := command(t, statusFailed, "verify", dir); !strings.Contains(told, "rows[0].variance") {
		t.Errorf("the verdict is %s", told)
	}
}
