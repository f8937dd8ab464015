package checkpoint

import (
	"path/filepath"

	"github.com/mcrun/mcrun/internal/store/folder"
)

// These take paths in place of Files. Only pkg/run calls them.

func fileAt(path string) File {
	within := filepath.Dir(path)
	return File{resultFolder: folder.At(filepath.Dir(within)), name: filepath.Base(within) + "/" + filepath.Base(path)}
}

func pathsOf(files []File) (paths []string) {
	for _, file := range files {
		paths = append(paths, file.Path())
	}
	return paths
}

// Read is File.Read.
func Read(path string, visitor Visitor) (*Header, error) { return fileAt(path).Read(visitor) }

// Numerics is File.Numerics.
func Numerics(path string) int { return fileAt(path).Numerics() }

// IsFinished is File.IsFinished.
func (*Store) IsFinished(path string) bool { return fileAt(path).IsFinished() }

// Files is Candidates.
func (s *Store) Files() []string { return pathsOf(s.Candidates()) }

// OwnJournals is EarlierJournals.
func (s *Store) OwnJournals() []string { return pathsOf(s.EarlierJournals()) }
