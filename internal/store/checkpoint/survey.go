package checkpoint

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/version"
	"github.com/mcrun/mcrun/pkg/results"
)

// origin is what all the shards of one run share.
type origin struct {
	numerics, count int
	snapshot.Identity
}

// originOf lets the trials of an older numerics version stand beside this one's.
func originOf(input *snapshot.Snapshot, numerics, count int) origin {
	return origin{max(numerics, version.Numerics), count, input.Identity()}
}

// differenceFrom completes "it is …".
func (o origin) differenceFrom(wanted origin) string {
	switch {
	case o.numerics != wanted.numerics:
		return fmt.Sprintf("of numerics version %d, and this mcrun has %d", o.numerics, wanted.numerics)
	case o.Source != wanted.Source:
		return "of another experiment file, or another version of it"
	case o.Data != wanted.Data:
		return "of other data"
	case o.Overrides != wanted.Overrides:
		return fmt.Sprintf("of a run with %s, and the others have %s", cmp.Or(o.Overrides, "no overrides"), cmp.Or(wanted.Overrides, "none"))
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
func Holds(dir string, shard Shard, input *snapshot.Snapshot) bool {
	f, _ := examine(shard.Path(dir))
	return f.damage == nil && f.shard == shard && f.origin == originOf(input, version.Numerics, shard.Count)
}

// Sharded returns the result folders with shards that a path stands for: itself, its parent, or its own folders.
func Sharded(path string) (folders []string) {
	has := func(dir string) bool { return len(shardFiles(dir)) > 0 }
	if parent := filepath.Join(path, ".."); has(path) {
		return []string{path}
	} else if absolute, _ := filepath.Abs(path); filepath.Base(absolute) == ShardsDir && has(parent) {
		return []string{parent}
	}
	entries, _ := os.ReadDir(path) // what cannot be read holds none
	for _, entry := range entries {
		if dir := filepath.Join(path, entry.Name()); has(dir) {
			folders = append(folders, dir)
		}
	}
	return folders
}

// shardFiles lists the files of a result folder that are named like shards.
func shardFiles(dir string) []string {
	return slices.DeleteFunc(filesIn(filepath.Join(dir, ShardsDir), ""), func(path string) bool {
		return !strings.Contains(filepath.Base(path), "shard-") && filepath.Ext(path) != ".trials"
	})
}

// OldestShard returns the least numerics version among the shards of a result folder.
func OldestShard(dir string) int {
	oldest := version.Numerics
	for _, path := range shardFiles(dir) {
		oldest = min(oldest, Numerics(path))
	}
	return oldest
}

// Survey returns the input of the shards in a result folder, if they are exactly those of one run. Otherwise its error names each fault with its remedy.
// Unless forced, it also refuses shards that would replace later results of another run.
func Survey(dir string, force bool) (*snapshot.Snapshot, error) {
	var files []found
	var runs []*candidate
	for _, path := range shardFiles(dir) {
		f, input := examine(path)
		info, err := os.Stat(path)
		if errors.Is(f.damage, ErrNewer) {
			return nil, fmt.Errorf("cannot merge %s: %w, so merge with that version", path, ErrNewer)
		} else if err != nil || errors.Is(f.damage, fs.ErrPermission) {
			return nil, cmp.Or(err, f.damage)
		}
		if files = append(files, f); input == nil {
			continue
		}
		i := slices.IndexFunc(runs, func(c *candidate) bool { return c.origin == f.origin })
		if i < 0 {
			i, runs = len(runs), append(runs, &candidate{origin: f.origin, input: input, indices: map[int]bool{}})
		}
		if runs[i].indices[f.shard.Index] = true; info.ModTime().After(runs[i].latest) {
			runs[i].latest = info.ModTime()
		}
	}
	if runs == nil {
		return nil, fmt.Errorf("every shard in %s is damaged: run them again, with --resume", filepath.Join(dir, ShardsDir))
	}
	merged, written := stored(dir)
	run := slices.MaxFunc(runs, func(a, b *candidate) int { return slices.Compare(a.merit(merged), b.merit(merged)) })
	m := mending{folder: dir, wanted: run.origin, input: run.input}
	m.wanted.numerics = version.Numerics
	if err := m.check(files); err != nil {
		return nil, err
	}
	if !force && written.After(run.latest) && merged != run.Identity {
		return nil, fmt.Errorf("the results in %s are of another run, and newer than its shards\n    to replace them all the same, add --force; or else delete the folder %s",
			plaintext.Line(dir), plaintext.Line(filepath.Join(dir, ShardsDir)))
	}
	return run.input, nil
}

// stored returns the identity of a result folder's results, and when they were written. Without any, both are zero.
func stored(dir string) (snapshot.Identity, time.Time) {
	var r struct{ Experiment results.Experiment }
	info, err := os.Stat(filepath.Join(dir, "results.json"))
	if err != nil || folder.ReadSummary(folder.At(dir), &r) != nil {
		return snapshot.Identity{}, time.Time{}
	}
	return snapshot.IdentityOf(&r.Experiment), info.ModTime()
}

// candidate is the shards of one run.
type candidate struct {
	origin
	input   *snapshot.Snapshot
	indices map[int]bool
	latest  time.Time
}

// merit says how likely it is that the user means to merge this run. In turn: its files are still as they were; it is no lone
// stray, and has not been merged; it lacks little; it is recent.
func (c *candidate) merit(merged snapshot.Identity) []float64 {
	share := float64(len(c.indices)) / float64(c.count)
	merit := []float64{0, 2, share, float64(c.latest.UnixMicro())}
	if changed, _ := c.input.Changed(); changed == "" {
		merit[0] = 1
	}
	if share == 1 && c.Identity == merged {
		merit[1] = 1
	} else if share < 1 && len(c.indices) == 1 {
		merit[1] = 0
	}
	return merit
}
