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
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// Limits on a zip file. The first is about the largest result that mcrun writes.
const (
	maxUnpacked = 4 << 30
	maxEntries  = 200_000
)

// unpack does not use the archive as an fs.FS, which refuses the names that Windows's own tools write.
func (f *Found) unpack(zipPath string) error {
	archive, err := zip.OpenReader(zipPath)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // each name is checked below
		return err
	}
	defer func() { _ = archive.Close() }() // it was only read
	room := uint64(maxUnpacked)
	for _, file := range archive.File { // reading fails if a file is longer than it says
		if file.UncompressedSize64 > room || len(archive.File) > maxEntries {
			return fmt.Errorf("it holds more than 4 GB, or more than %d files", maxEntries)
		}
		room -= file.UncompressedSize64
	}
	if f.unpacked, err = os.MkdirTemp("", "mcrun-"); err != nil {
		return err
	}
	root, err := os.OpenRoot(f.unpacked)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }() // each file in it is closed by itself
	for _, file := range archive.File {
		if err := extract(root, file); err != nil {
			return fmt.Errorf("its entry %q: %w", entryName(file), err)
		}
	}
	return nil
}

// entryName undoes two habits of Windows: PowerShell's Compress-Archive parts folders with backslashes,
// and Explorer writes names in the OEM code page. The zip format names 437, which has most letters of its kin at the same places.
func entryName(file *zip.File) string {
	name := file.Name
	if !utf8.ValidString(name) {
		name, _ = charmap.CodePage437.NewDecoder().String(name) // every byte has a letter
	}
	return strings.ReplaceAll(name, `\`, "/")
}

func extract(root *os.Root, file *zip.File) error {
	name := norm.NFC.String(entryName(file)) // macOS writes an accent apart from its letter
	parts := strings.Split(name, "/")
	switch {
	case slices.Contains(parts, "..") || parts[0] == "" && name != "/" || len(parts[0]) == 2 && parts[0][1] == ':':
		return errors.New("it leads outside the folder")
	case file.Mode()&fs.ModeSymlink != 0:
		return errors.New("it is a link")
	case strings.HasSuffix(name, "/") || file.Mode().IsDir() || slices.Contains(parts, "__MACOSX") || strings.HasPrefix(path.Base(name), "._"):
		return nil // a folder, or the attributes that macOS keeps beside a file
	}
	content, err := file.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // it was only read
	if err := root.MkdirAll(path.Dir(name), 0o777); err != nil {
		return err
	}
	// Of two entries with one name, another program might show the one that was not checked.
	copied, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return errors.New("it is there twice")
	} else if err != nil {
		return err
	}
	_, err = io.Copy(copied, content)
	return errors.Join(err, copied.Close())
}
