// Command dist builds the archives of a release, with their checksums, into the folder dist. Run it from the project's root: make dist.
// The same commit and the same Go give the same bytes. With -proxy DIR, it writes the module for go install instead.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/version"
)

const output = "dist"

// shipped are the files beside the binary, as patterns. The sample reports are there because the manual shows their figures.
var shipped = []string{
	"README.md", "CHANGELOG.md", "LICENSE", "docs/*.md", "docs/guide/*.md", "docs/reference/*.md", "experiments/*.toml", "experiments/*.csv", "experiments/*.md",
	"reports/gallery/*/report.md", "reports/gallery/*/figures/*.png",
}

func main() {
	log.SetFlags(0)
	proxy := flag.String("proxy", "", "the `folder` for a module proxy")
	if flag.Parse(); *proxy != "" {
		if err := writeProxy(*proxy); err != nil {
			log.Fatal(err)
		}
		return
	}
	if err := errors.Join(os.RemoveAll(output), os.Mkdir(output, 0o777)); err != nil {
		log.Fatal(err)
	}
	var sums strings.Builder
	for _, system := range []string{"linux", "darwin", "windows"} {
		for _, processor := range []string{"amd64", "arm64"} {
			name, archive, err := release(system, processor)
			if err == nil {
				err = os.WriteFile(filepath.Join(output, name), archive, 0o666)
			}
			if err != nil {
				log.Fatalf("%s/%s: %v", system, processor, err)
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		}
	}
	if err := os.WriteFile(filepath.Join(output, "SHA256SUMS"), []byte(sums.String()), 0o666); err != nil {
		log.Fatal(err)
	}
	fmt.Print(sums.String())
}

func release(system, processor string) (name string, archive []byte, err error) {
	goTool := func(args ...string) (string, error) {
		command := exec.Command("go", args...)
		command.Env, command.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor), os.Stderr
		printed, err := command.Output()
		return string(printed), err
	}
	binary, pack, extension := "mcrun", tarball, ".tar.gz"
	if system == "windows" {
		binary, pack, extension = "mcrun.exe", zipFile, ".zip"
	}
	built := filepath.Join(output, binary)
	defer os.RemoveAll(built)
	if _, err := goTool("build", "-trimpath", "-ldflags=-s -w", "-o", built, "./cmd/mcrun"); err != nil {
		return "", nil, err
	}
	paths := map[string]string{binary: built}
	for _, pattern := range shipped {
		matches, _ := fs.Glob(os.DirFS("."), pattern) // fails only for a malformed pattern
		for _, path := range matches {
			paths[path] = path
		}
	}
	if err := addLicences(paths, goTool); err != nil {
		return "", nil, err
	}
	name = fmt.Sprintf("mcrun-%s-%s-%s", version.Number, strings.Replace(system, "darwin", "macos", 1), processor)
	var files []file
	for _, path := range slices.Sorted(maps.Keys(paths)) {
		content, err := os.ReadFile(paths[path])
		if err != nil {
			return "", nil, err
		}
		if files = append(files, file{name + "/" + path, content, 0o644}); path == binary {
			files[len(files)-1].mode = 0o755
		}
	}
	archive, err = pack(files)
	return name + extension, archive, err
}

// addLicences adds those of Go, of each module in the binary, and of the data that mcrun embeds.
func addLicences(paths map[string]string, goTool func(...string) (string, error)) error {
	modules, listErr := goTool("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./cmd/mcrun")
	root, rootErr := goTool("env", "GOROOT")
	if err := errors.Join(listErr, rootErr); err != nil {
		return err
	}
	for line := range strings.Lines(modules + "go " + root) {
		module, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
		found, _ := fs.Glob(os.DirFS(dir), "LICEN[CS]E*")
		if found == nil {
			found, _ = fs.Glob(os.DirFS(dir), "COPYING*")
		}
		if found == nil {
			return fmt.Errorf("%s has no licence file", module)
		}
		for _, name := range found {
			paths["licences/"+module+"/"+name] = filepath.Join(dir, name)
		}
	}
	for _, path := range []string{"internal/engine/pointset/tables/sobol.LICENSE", "internal/render/font/math.LICENSE"} {
		paths[path] = path // where the README's links lead
	}
	return nil
}
