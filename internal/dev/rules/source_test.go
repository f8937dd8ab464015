package rules

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"strings"
	"testing"
)

const module = "github.com/mcrun/mcrun/"

var project = os.DirFS("../../..")

// sourceFile is a parsed Go file.
type sourceFile struct {
	path   string // from the top of the project
	syntax *ast.File
	places *token.FileSet
}

func parse(t *testing.T, name string, content []byte) sourceFile {
	t.Helper()
	places := token.NewFileSet()
	syntax, err := parser.ParseFile(places, name, content, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	return sourceFile{path: name, syntax: syntax, places: places}
}

// handWrittenFiles returns every Go file of the project that no generator has made.
func handWrittenFiles(t *testing.T) []sourceFile {
	t.Helper()
	var files []sourceFile
	for _, top := range []string{"cmd", "docs", "experiments", "internal", "pkg"} {
		err := fs.WalkDir(project, top, func(name string, entry fs.DirEntry, err error) error {
			if err != nil {
				return err
			}
			if entry.Name() == "testdata" {
				return fs.SkipDir
			}
			if path.Ext(name) != ".go" {
				return nil
			}
			content, err := fs.ReadFile(project, name)
			if err != nil {
				return err
			}
			file := parse(t, name, content)
			if !ast.IsGenerated(file.syntax) {
				files = append(files, file)
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return files
}

// projectImports lists the folders of the project that the file imports.
func (f sourceFile) projectImports() []string {
	var folders []string
	for _, imported := range f.syntax.Imports {
		folder, ours := strings.CutPrefix(strings.Trim(imported.Path.Value, `"`), module)
		if ours {
			folders = append(folders, folder)
		}
	}
	return folders
}
