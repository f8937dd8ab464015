package checkpoint

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/snapshot"
	"github.com/mcrun/mcrun/internal/version"
)

// origin is what all the shards of one run share.
type origin struct {
	numerics, count int
	source          [sha256.Size]byte
	data, flags     string
}

func originOf(input *snapshot.Snapshot, numerics, count int) origin {
	return origin{numerics, count, sha256.Sum256(input.Source), input.DataDigest(), strings.Join(input.Overrides, " ")}
}

// differenceFrom completes "it is …".
func (o origin) differenceFrom(wanted origin) string {
	switch {
	case o.numerics != wanted.numerics:
		return fmt.Sprintf("of numerics version %d, and this mcrun has %d", o.numerics, wanted.numerics)
	case o.source != wanted.source:
		return "of another experiment file, or another version of it"
	case o.data != wanted.data:
		return "of other data"
	case o.flags != wanted.flags:
		return fmt.Sprintf("of a run with %s, and the others have %s", cmp.Or(o.flags, "no overrides"), cmp.Or(wanted.flags, "none"))
	}
	return fmt.Sprintf("one of %d shards, not of %d", o.count, wanted.count)
}

// found is a file among the shards. Its shard and origin are known if its header is sound.
type found struct {
	path   string
	shard  Shard
	origin origin
	damage error
}

func examine(path string) (found, *snapshot.Snapshot) {
	header, err := Read(path, nil)
	f := found{path: path, damage: err}
	if header == nil || header.Input == nil || !header.Shard.Valid() {
		f.damage = cmp.Or(err, errNotTrials)
		return f, nil
	}
	f.shard, f.origin = header.Shard, originOf(header.Input, header.Numerics, header.Shard.Count)
	return f, header.Input
}

// Holds reports whether a result folder has the shard, whole, and of this input.
func Holds(folder string, shard Shard, input *snapshot.Snapshot) bool {
	f, _ := examine(shard.Path(folder))
	return f.damage == nil && f.shard == shard && f.origin == originOf(input, version.Numerics, shard.Count)
}

// Sharded returns the result folders with shards that a path stands for: itself, its parent, or its own folders.
func Sharded(path string) (folders []string) {
	has := func(folder string) bool {
		return slices.ContainsFunc(filesIn(filepath.Join(folder, ShardsDir), ""), isShardFile)
	}
	if parent := filepath.Join(path, ".."); has(path) {
		return []string{path}
	} else if absolute, _ := filepath.Abs(path); filepath.Base(absolute) == ShardsDir && has(parent) {
		return []string{parent}
	}
	entries, _ := os.ReadDir(path) // what cannot be read holds none
	for _, entry := range entries {
		if folder := filepath.Join(path, entry.Name()); has(folder) {
			folders = append(folders, folder)
		}
	}
	return folders
}

func isShardFile(path string) bool {
	return strings.Contains(filepath.Base(path), "shard-") || filepath.Ext(path) == ".trials"
}

// Survey returns the input of the shards in a result folder, if they are exactly those of one run. Otherwise its error names each fault with its remedy.
func Survey(folder string) (*snapshot.Snapshot, error) {
	var files []found
	inputs := map[origin]*snapshot.Snapshot{}
	for _, path := range slices.DeleteFunc(filesIn(filepath.Join(folder, ShardsDir), ""), func(path string) bool { return !isShardFile(path) }) {
		f, input := examine(path)
		if errors.Is(f.damage, ErrNewer) {
			return nil, fmt.Errorf("cannot merge %s: %w, so merge with that version", path, ErrNewer)
		} else if errors.Is(f.damage, fs.ErrPermission) {
			return nil, f.damage
		}
		if files = append(files, f); input != nil && inputs[f.origin] == nil {
			inputs[f.origin] = input
		}
	}
	if len(inputs) == 0 {
		return nil, fmt.Errorf("every shard in %s is damaged: run them again, with --resume", filepath.Join(folder, ShardsDir))
	}
	m := mending{folder: folder, wanted: likeliest(files, inputs)}
	m.input, m.wanted.numerics = inputs[m.wanted], version.Numerics
	return m.input, m.check(files)
}

// isCurrent reports whether the experiment's file is still as the snapshot has it.
func isCurrent(input *snapshot.Snapshot) bool {
	path := filepath.FromSlash(input.Path)
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() != int64(len(input.Source)) {
		return false
	}
	content, err := os.ReadFile(path)
	return err == nil && bytes.Equal(content, input.Source)
}

// likeliest picks the run that the user means to merge: one of the file as it now is, and then the one that lacks least.
func likeliest(files []found, inputs map[origin]*snapshot.Snapshot) origin {
	present := map[origin]map[int]bool{}
	for _, f := range files {
		if inputs[f.origin] != nil {
			if present[f.origin] == nil {
				present[f.origin] = map[int]bool{}
			}
			present[f.origin][f.shard.Index] = true
		}
	}
	var best origin
	var bestMerit []float64
	for _, f := range files { // in their order, so that a tie always ends alike
		if shards := present[f.origin]; shards != nil {
			merit := []float64{0, float64(len(shards)) / float64(f.origin.count), float64(len(shards))}
			if isCurrent(inputs[f.origin]) {
				merit[0] = 1
			}
			if delete(present, f.origin); slices.Compare(merit, bestMerit) > 0 {
				best, bestMerit = f.origin, merit
			}
		}
	}
	return best
}
