package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"

	"github.com/mcrun/mcrun/internal/version"
)

// writeProxy lays out the last commit as a module proxy serves it. Packing it refuses what go get would:
// a name that Windows forbids, two names that differ in letter case alone, and too much in all.
func writeProxy(dir string) error {
	goMod, err := os.ReadFile("go.mod")
	root, rootErr := os.Getwd()
	err = errors.Join(err, rootErr)
	if err != nil {
		return err
	}

	release := module.Version{Path: modfile.ModulePath(goMod), Version: "v" + version.Number}
	var packed bytes.Buffer
	err = zip.CreateFromVCS(&packed, release, root, "HEAD", "")
	if err != nil {
		return err
	}

	served := map[string][]byte{
		"list":                    []byte(release.Version),
		release.Version + ".info": fmt.Appendf(nil, `{"Version":%q}`, release.Version),
		release.Version + ".mod":  goMod,
		release.Version + ".zip":  packed.Bytes(),
	}
	dir = filepath.Join(dir, release.Path, "@v")
	err = os.MkdirAll(dir, 0o777)
	for name, content := range served {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), content, 0o666))
	}
	return err
}
