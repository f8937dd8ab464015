package folder

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
)

// This file unpacks a hand-in into a temporary folder, which is then read like any other.

// Limits on a zip file, together with all those within it. The first is about the largest result that mcrun writes.
const (
	maxUnpacked = 4 << 30
	maxEntries  = 200_000
)

// allowance is what is left of those limits.
type allowance struct {
	bytes   uint64
	entries int
}

func newAllowance() *allowance { return &allowance{bytes: maxUnpacked, entries: maxEntries} }

// take subtracts the files of a zip from the allowance. If they do not all fit, it subtracts nothing, so that one zip
// file that is too large costs its neighbours nothing.
func (a *allowance) take(files []*zip.File) error {
	left := *a
	for _, file := range files {
		// The declared size can be trusted, since archive/zip refuses to read past it.
		if file.UncompressedSize64 > left.bytes || left.entries == 0 {
			return fmt.Errorf("it holds more than 4 GB, or more than %d files, "+
				"counting those of any zip file that it lies in", maxEntries)
		}
		left.bytes -= file.UncompressedSize64
		left.entries--
	}
	*a = left
	return nil
}

// unpackTemporarily returns a temporary folder that goes by the path of the zip file. The caller removes it.
func unpackTemporarily(zipFile *os.File, path string, left *allowance) (Dir, error) {
	unpacked, err := os.MkdirTemp("", "mcrun-")
	if err != nil {
		return Dir{}, err
	}
	err = unpack(zipFile, At(unpacked), left)
	if err != nil {
		os.RemoveAll(unpacked)
		return Dir{}, notAZip(path, err)
	}
	return Dir{named: unpacked, alias: path}, nil
}

// unpack copies all the files of a zip into a folder.
// It does not use the archive as an fs.FS, which refuses the names that Windows's own tools write.
func unpack(zipFile *os.File, into Dir, left *allowance) error {
	info, err := zipFile.Stat()
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(zipFile, info.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // each name is checked below
		return err
	}
	err = left.take(archive.File)
	if err != nil {
		return err
	}
	names, err := entryNames(archive.File)
	if err != nil {
		return err
	}

	root, err := into.open()
	if err != nil {
		return err
	}
	defer root.Close()
	for i, file := range archive.File {
		err := extract(root, file, names[i])
		if err != nil {
			return fmt.Errorf("its entry %q: %w", names[i], reason(err))
		}
	}
	return nil
}

// isMetadata reports whether a path is left out of an unpacked copy. There are two such kinds:
//
//   - The attributes that macOS keeps beside a file.
//   - The staged files of a killed run. In the copy they would replace the files that the zip shows, and so other
//     files would be verified than those that a reader sees.
func isMetadata(name string) bool {
	for part := range strings.SplitSeq(name, "/") {
		isOfMacOS := part == "__MACOSX" || strings.HasPrefix(part, "._")
		if isOfMacOS || strings.HasPrefix(part, stagingPrefix) {
			return true
		}
	}
	return false
}

// leadsOutside reports whether the name of an entry goes up, or starts at the root or at a drive of Windows.
func leadsOutside(name string) bool {
	parts := strings.Split(name, "/")
	isRooted := parts[0] == "" && name != "/"
	hasDrive := len(parts[0]) == len("C:") && parts[0][1] == ':'
	return isRooted || hasDrive || slices.Contains(parts, "..")
}

// extract writes one entry of a zip under the given name. It skips metadata, and folders, which their files create.
func extract(root *os.Root, file *zip.File, name string) error {
	switch {
	case leadsOutside(name):
		return errors.New("it leads outside the folder")
	case file.Mode()&fs.ModeSymlink != 0:
		return errors.New("it is a link")
	case strings.HasSuffix(name, "/") || file.Mode().IsDir() || isMetadata(name):
		return nil
	}

	content, err := file.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // it was only read
	err = root.MkdirAll(path.Dir(name), 0o777)
	if err != nil {
		return err
	}

	// Of two entries with one name, another program might show the one that was not checked.
	copied, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return errors.New("it is there twice")
	}
	if err != nil {
		return err
	}
	_, err = io.Copy(copied, content)
	return errors.Join(err, copied.Close())
}
