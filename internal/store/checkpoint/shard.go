package checkpoint

import (
	"fmt"
	"path"
	"path/filepath"
	"strings"
)

// Shard is the Index-th of Count shares of a run, from 1. The zero Shard is the whole run.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// MaxShards is far above what a scheduler lets one user queue.
const MaxShards = 100_000

// A shard's file is called shard-2-of-8.trials.
const (
	shardStem      = "shard-%d-of-%d"
	shardExtension = ".trials"
)

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Valid reports whether there is such a shard.
func (s Shard) Valid() bool { return 1 <= s.Index && s.Index <= s.Count && s.Count <= MaxShards }

func (s Shard) isWholeRun() bool { return s == Shard{} }

func (s Shard) stem() string { return fmt.Sprintf(shardStem, s.Index, s.Count) }

// fileName leads from a result folder to the shard's file.
func (s Shard) fileName() string { return path.Join(ShardsDir, s.stem()+shardExtension) }

// Path is that of the shard's file in a result folder.
func (s Shard) Path(resultFolder string) string { return filepath.Join(resultFolder, s.fileName()) }

// shardNamed returns the shard that the name of a file or a journal speaks of, or the zero Shard.
func shardNamed(name string) Shard {
	var s Shard
	_, err := fmt.Sscanf(strings.TrimPrefix(name, journalPrefix), shardStem, &s.Index, &s.Count)
	if err != nil || !s.Valid() {
		return Shard{}
	}
	return s
}
