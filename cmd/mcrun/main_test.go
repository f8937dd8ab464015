package main

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/mcrun/mcrun/pkg/run"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"mcrun": main}) }

// TestScripts runs the scripts in testdata. "status N ARGS..." runs mcrun and demands that exit status.
// "edit FILE PATTERN TEXT" replaces a first match, "restore FILE" undoes that, "zip FOLDER FILE" packs a folder,
// and "same FOLDER FOLDER" demands the same files with the same bytes.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"edit": editFile, "zip": zipFolder, "same": sameFolders,
			"workbook": writeWorkbook,
			"restore": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Check(os.Rename(ts.MkAbs(args[0]+".before"), ts.MkAbs(args[0])))
			},
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				got := "exit status 0"
				err := ts.Exec("mcrun", args[1:]...)
				if err != nil {
					got = err.Error()
				}
				if got != "exit status "+args[0] {
					ts.Fatalf("%s, want %s", got, args[0])
				}
			},
		},
	})
}

func editFile(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	pattern := regexp.MustCompile(args[1])
	match := pattern.FindStringSubmatchIndex(text)
	if match == nil {
		ts.Fatalf("%s has no %s", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]+".before"), []byte(text), 0o600))

	edited := []byte(text[:match[0]])
	edited = pattern.ExpandString(edited, args[2], text, match)
	edited = append(edited, text[match[1]:]...)
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), edited, 0o600))
}

// sameFolders fails a script unless each of two folders has every file of the other, with the same content.
func sameFolders(ts *testscript.TestScript, _ bool, args []string) {
	for i, dir := range args {
		other := args[1-i]
		ts.Check(fs.WalkDir(os.DirFS(ts.MkAbs(dir)), ".", func(name string, entry fs.DirEntry, err error) error {
			isFile := err == nil && !entry.IsDir()
			if isFile && ts.ReadFile(filepath.Join(dir, name)) != ts.ReadFile(filepath.Join(other, name)) {
				ts.Fatalf("%s differs", name)
			}
			return err
		}))
	}
}

func zipFolder(ts *testscript.TestScript, _ bool, args []string) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	ts.Check(errors.Join(archive.AddFS(os.DirFS(ts.MkAbs(args[0]))), archive.Close()))
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), packed.Bytes(), 0o600))
}

func TestAnInterruptedRunWritesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	dir := t.TempDir()
	output := &bytes.Buffer{}
	status := execute(ctx, []string{"run", "../../experiments/six-sigma.toml", "-o", dir, "--n", strconv.Itoa(1e11)},
		output, output)
	left, _ := filepath.Glob(filepath.Join(dir, "*"))
	if status != statusInterrupted || len(left) > 0 {
		t.Errorf("status %d, files %v, output %s", status, left, output)
	}
}

func TestTheProgressBar(t *testing.T) {
	_, pipe, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	if newProgressBar(pipe, "tail") != nil {
		t.Error("a pipe gets a progress bar")
	}

	var screen bytes.Buffer
	bar := &progressBar{terminal: &screen, name: "tail"}
	bar.update(run.Progress{Done: 250, Total: 1000})
	if !regexp.MustCompile(`tail +25% .*\[\d+s:\d+s\]`).Match(screen.Bytes()) {
		t.Errorf("the bar reads %q", &screen)
	}
	bar.erase()
	if !regexp.MustCompile(`\r +\r$`).Match(screen.Bytes()) {
		t.Errorf("the bar was not erased: %q", &screen)
	}
}
