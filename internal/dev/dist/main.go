// Command dist builds the archives of a release, with their checksums, into the folder dist. Run it from the project's
// root: make dist. The same commit and the same Go give the same bytes.
//
// With -proxy DIR, it writes the module for go install instead.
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

// shipped are the files beside the binary, as patterns. The sample reports are there because the manual shows their
// figures.
var shipped = []string{
	"README.md",
	"CHANGELOG.md",
	"LICENSE",
	"docs/*.md",
	"docs/guide/*.md",
	"docs/reference/*.md",
	"experiments/*.toml",
	"experiments/*.csv",
	"experiments/*.md",
	"reports/gallery/*/report.md",
	"reports/gallery/*/figures/*.png",
}

func main() {
	log.SetFlags(0)
	proxy := flag.String("proxy", "", "the `folder` for a module proxy")
	flag.Parse()

	var err error
	if *proxy != "" {
		err = writeProxy(*proxy)
	} else {
		err = writeReleases()
	}
	if err != nil {
		log.Fatal(err)
	}
}

// writeReleases fills the output folder afresh with an archive for each platform, and prints their checksums.
func writeReleases() error {
	err := errors.Join(os.RemoveAll(output), os.Mkdir(output, 0o777))
	if err != nil {
		return err
	}

	var sums strings.Builder
	for _, system := range []string{"linux", "darwin", "windows"} {
		for _, processor := range []string{"amd64", "arm64"} {
			name, archive, err := release(platform{system: system, processor: processor})
			if err == nil {
				err = os.WriteFile(filepath.Join(output, name), archive, 0o666)
			}
			if err != nil {
				return fmt.Errorf("%s/%s: %w", system, processor, err)
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		}
	}

	err = os.WriteFile(filepath.Join(output, "SHA256SUMS"), []byte(sums.String()), 0o666)
	if err != nil {
		return err
	}
	fmt.Print(sums.String())
	return nil
}

// platform is what a binary is built for, in the words of GOOS and GOARCH.
type platform struct {
	system    string
	processor string
}

// goTool runs the go command for the platform, and returns what it prints.
func (p platform) goTool(args ...string) (string, error) {
	command := exec.Command("go", args...)
	command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+p.system, "GOARCH="+p.processor)
	command.Stderr = os.Stderr
	printed, err := command.Output()
	return string(printed), err
}

// release builds mcrun for a platform, and returns its archive with a name such as mcrun-1.2.3-macos-arm64.tar.gz.
func release(p platform) (name string, archive []byte, err error) {
	binary := "mcrun"
	pack := tarball
	extension := ".tar.gz"
	if p.system == "windows" {
		binary = "mcrun.exe"
		pack = zipFile
		extension = ".zip"
	}

	built := filepath.Join(output, binary)
	defer os.RemoveAll(built)
	_, err = p.goTool("build", "-trimpath", "-ldflags=-s -w", "-o", built, "./cmd/mcrun")
	if err != nil {
		return "", nil, err
	}

	// paths leads from each file's path in the archive to its path on the disk.
	paths := map[string]string{binary: built}
	for _, pattern := range shipped {
		matches, _ := fs.Glob(os.DirFS("."), pattern) // fails only for a malformed pattern
		for _, path := range matches {
			paths[path] = path
		}
	}
	err = addLicences(paths, p)
	if err != nil {
		return "", nil, err
	}

	system := strings.Replace(p.system, "darwin", "macos", 1)
	folder := fmt.Sprintf("mcrun-%s-%s-%s", version.Number, system, p.processor)
	files, err := readFiles(paths, folder, binary)
	if err != nil {
		return "", nil, err
	}
	archive, err = pack(files)
	return folder + extension, archive, err
}

// readFiles reads an archive's entries in a fixed order, and puts them all in one folder. Only the binary may be run.
func readFiles(paths map[string]string, folder, binary string) ([]file, error) {
	var files []file
	for _, path := range slices.Sorted(maps.Keys(paths)) {
		content, err := os.ReadFile(paths[path])
		if err != nil {
			return nil, err
		}
		entry := file{name: folder + "/" + path, content: content, mode: 0o644}
		if path == binary {
			entry.mode = 0o755
		}
		files = append(files, entry)
	}
	return files, nil
}

// addLicences adds to paths the licences of Go, of each module in the binary, and of the data that mcrun embeds.
func addLicences(paths map[string]string, p platform) error {
	// This prints a line "module folder" for each package from another module.
	const moduleAndFolder = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}"
	modules, listErr := p.goTool("list", "-deps", "-f", moduleAndFolder, "./cmd/mcrun")
	root, rootErr := p.goTool("env", "GOROOT")
	err := errors.Join(listErr, rootErr)
	if err != nil {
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

	embedded := []string{"internal/engine/pointset/tables/sobol.LICENSE", "internal/render/font/math.LICENSE"}
	for _, path := range embedded {
		paths[path] = path // where the README's links lead
	}
	return nil
}
