package source

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// ErrTooLarge is in the error for a file that is over its limit.
var ErrTooLarge = errors.New("it is larger than the limit")

// TooLarge returns that error. The limit is in bytes.
func TooLarge(limit int64) error { return fmt.Errorf("%w of %d MB", ErrTooLarge, limit>>20) }

// Read returns the bytes of a file of at most limit bytes. Its errors leave out the path, which the caller places.
func Read(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer file.Close()

	raw, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, withoutPath(err)
	}
	if int64(len(raw)) > limit {
		return nil, TooLarge(limit)
	}
	return raw, nil
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// Digest is the SHA-256 by which results and shards name a file of their input.
func Digest(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

// SimilarPath returns the file that a missing one was probably meant to be, or "". That is one with a further
// extension, which Windows hides, or one with the same extension and nearly the same name.
func SimilarPath(path string) string {
	_, err := os.Lstat(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return ""
	}
	dir := filepath.Dir(path)
	wanted := filepath.Base(path)
	entries, _ := os.ReadDir(dir) // what cannot be read holds none

	var names, stems []string
	for _, entry := range entries {
		name := entry.Name()
		if !entry.IsDir() && strings.HasPrefix(name, wanted+".") {
			return filepath.Join(dir, name)
		}
		if strings.EqualFold(filepath.Ext(name), filepath.Ext(path)) {
			names = append(names, name)
			stems = append(stems, strings.TrimSuffix(name, filepath.Ext(name)))
		}
	}

	nearest, found := Nearest(strings.TrimSuffix(wanted, filepath.Ext(path)), stems)
	if !found {
		return ""
	}
	return filepath.Join(dir, names[slices.Index(stems, nearest)])
}

// PathFrom resolves a path that a file writes, with either kind of slash.
func PathFrom(file, written string) string {
	path := filepath.FromSlash(strings.ReplaceAll(written, `\`, "/"))
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(file), path)
}
