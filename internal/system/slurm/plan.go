package slurm

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/version"
)

// Dir is the folder, inside a result folder, for plans and logs.
const Dir = "slurm"

// The commands of mcrun that the jobs run. Each takes the path of a plan and a number.
const (
	TaskCommand  = "slurm-task"  // the shard's
	MergeCommand = "slurm-merge" // of the tries so far
)

// Plan is all that the jobs of one submission need. It lies in the result folder, so no text of the user's passes through a shell, and the experiment's file may be edited meanwhile.
type Plan struct {
	Version  string             `json:"version"`
	Input    *snapshot.Snapshot `json:"input"`
	Shards   int                `json:"shards"`
	AtOnce   int                `json:"at_once,omitempty"` // the most tasks that may run, if not 0
	Args     []string           `json:"sbatch_args"`
	Workers  int                `json:"workers"`
	Resume   bool               `json:"resume"`
	NoTiming bool               `json:"no_timing"`
	NoReport bool               `json:"no_report"`
	// Again is the command that goes on after a failure.
	Again string `json:"again"`

	// Folder is the result folder, and path that of the plan. Both are absolute.
	Folder string `json:"-"`
	path   string
}

// Save stores the plan in a result folder, under a name of its own.
func (p *Plan) Save(folder string) (err error) {
	if p.Folder, err = filepath.Abs(folder); err != nil {
		return err
	}
	p.Version = version.Number
	content, err := json.Marshal(p)
	if err = errors.Join(err, os.MkdirAll(filepath.Join(p.Folder, Dir), 0o777)); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Join(p.Folder, Dir), "plan-*.json")
	if err != nil {
		return err
	}
	p.path = file.Name()
	_, err = file.Write(content)
	return errors.Join(err, file.Close())
}

// Load reads a plan.
func Load(path string) (*Plan, error) {
	p := &Plan{Folder: filepath.Dir(filepath.Dir(path)), path: path}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%w; the result folder must be on a file system that all nodes share", err)
	}
	if err := json.Unmarshal(content, p); err != nil || p.Input == nil || !p.Shard(1).Valid() {
		return nil, fmt.Errorf("%s is damaged: submit the run again", path)
	}
	if p.Version != version.Number {
		return nil, fmt.Errorf("mcrun %s submitted this job, but the program is now %s: submit the run again, with --resume", p.Version, version.Number)
	}
	return p, nil
}

// Shard returns the one of that index.
func (p *Plan) Shard(index int) checkpoint.Shard {
	return checkpoint.Shard{Index: index, Count: p.Shards}
}

func (p *Plan) done(index int) bool { return checkpoint.Holds(folder.At(p.Folder), p.Shard(index), p.Input) }

// Missing lists the shards that the folder lacks.
func (p *Plan) Missing() (indices []int) {
	for index := 1; index <= p.Shards; index++ {
		if !p.done(index) {
			indices = append(indices, index)
		}
	}
	return indices
}

// Discard removes the plan. The logs stay.
func (p *Plan) Discard() {
	os.RemoveAll(p.path)
	os.RemoveAll(p.tasksPath())
	for index := 1; index <= p.Shards; index++ {
		os.RemoveAll(p.progressPath(index))
	}
	if os.Remove(filepath.Dir(p.path)) == nil { // there are no logs
		_ = os.Remove(p.Folder) // fails, rightly, unless it is empty
	}
}

// DiscardShards comes after the merge, whose checkpoint has all their trials.
func (p *Plan) DiscardShards() {
	for index := 1; index <= p.Shards; index++ {
		if p.done(index) {
			os.RemoveAll(p.Shard(index).Path(p.Folder))
		}
	}
	_ = os.Remove(filepath.Join(p.Folder, checkpoint.ShardsDir)) // fails, rightly, if there are others
}

func (p *Plan) progressPath(index int) string {
	return fmt.Sprintf("%s.%d.percent", strings.TrimSuffix(p.path, ".json"), index)
}

// progressPeriod is the least time between two of a task's reports. There are at most a hundred.
const progressPeriod = 2 * time.Second

// ProgressWriter returns what leaves the share of a task's work that is done where the submitting process finds it.
func (p *Plan) ProgressWriter(index int) func(done, total int64) {
	last, lastAt := 0, time.Now()
	return func(done, total int64) {
		if percent := int(100 * float64(done) / float64(max(1, total))); percent != last && time.Since(lastAt) >= progressPeriod {
			last, lastAt = percent, time.Now()
			_ = os.WriteFile(p.progressPath(index), []byte(strconv.Itoa(percent)), 0o666) // progress must not stop a task
		}
	}
}

func (p *Plan) progressOf(index int) int {
	content, _ := os.ReadFile(p.progressPath(index)) // what cannot be read is 0
	percent, _ := strconv.Atoi(string(content))
	return percent
}
