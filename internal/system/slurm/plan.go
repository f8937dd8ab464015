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
	// TaskCommand takes the index of its shard.
	TaskCommand = "slurm-task"
	// MergeCommand takes the number of tries so far.
	MergeCommand = "slurm-merge"
)

// Plan is all that the jobs of one submission need. It lies in the result folder, so no text of the user's passes
// through a shell, and the experiment's file may be edited meanwhile.
type Plan struct {
	// Version is that of the mcrun which has saved it.
	Version string             `json:"version"`
	Input   *snapshot.Snapshot `json:"input"`
	Shards  int                `json:"shards"`
	// AtOnce is the most tasks that may run at one time, unless it is 0.
	AtOnce int `json:"at_once,omitempty"`
	// Args are the user's options for sbatch.
	Args []string `json:"sbatch_args"`

	// These four are the flags of mcrun run.
	Workers  int  `json:"workers"`
	Resume   bool `json:"resume"`
	NoTiming bool `json:"no_timing"`
	NoReport bool `json:"no_report"`
	// Again is the command that goes on after a failure.
	Again string `json:"again"`

	// Folder is the result folder, and path that of the plan. Both are absolute.
	Folder string `json:"-"`
	path   string
}

// Save stores the plan in a result folder, under a name of its own.
func (p *Plan) Save(resultFolder string) (err error) {
	p.Version = version.Number
	p.Folder, err = filepath.Abs(resultFolder)
	if err != nil {
		return err
	}
	content, err := json.Marshal(p)
	if err != nil {
		return err
	}

	dir := filepath.Join(p.Folder, Dir)
	err = os.MkdirAll(dir, 0o777)
	if err != nil {
		return err
	}
	p.path, err = writeNewFile(dir, "plan-*.json", content)
	return err
}

// writeNewFile gives the file a name that no other has, by a pattern as os.CreateTemp takes it.
func writeNewFile(dir, pattern string, content []byte) (path string, err error) {
	file, err := os.CreateTemp(dir, pattern)
	if err != nil {
		return "", err
	}
	_, err = file.Write(content)
	err = errors.Join(err, file.Close())
	if err != nil {
		os.RemoveAll(file.Name())
		return "", err
	}
	return file.Name(), nil
}

// Load reads a plan.
func Load(path string) (*Plan, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%w; the result folder must be on a file system that all nodes share", err)
	}

	p := &Plan{path: path}
	p.Folder = filepath.Dir(p.dir())
	err = json.Unmarshal(content, p)
	if err != nil || p.Input == nil || !p.Shard(1).Valid() {
		return nil, fmt.Errorf("%s is damaged: submit the run again", path)
	}
	if p.Version != version.Number {
		return nil, fmt.Errorf("mcrun %s submitted this job, but the program is now %s: submit the run again, "+
			"with --resume",
			p.Version, version.Number)
	}
	return p, nil
}

// dir holds the plan, and the logs of its jobs.
func (p *Plan) dir() string { return filepath.Dir(p.path) }

// pathWith is that of a further file of this plan, whose name has another ending.
func (p *Plan) pathWith(ending string) string { return strings.TrimSuffix(p.path, ".json") + ending }

// Shard returns the one of that index.
func (p *Plan) Shard(index int) checkpoint.Shard {
	return checkpoint.Shard{Index: index, Count: p.Shards}
}

func (p *Plan) shardPath(index int) string { return p.Shard(index).Path(p.Folder) }

func (p *Plan) isDone(index int) bool {
	return checkpoint.Holds(folder.At(p.Folder), p.Shard(index), p.Input)
}

// Missing lists the shards that the folder lacks.
func (p *Plan) Missing() (indices []int) {
	for index := 1; index <= p.Shards; index++ {
		if !p.isDone(index) {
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

	// Each of these fails, rightly, unless the folder is empty.
	err := os.Remove(p.dir())
	if err == nil {
		_ = os.Remove(p.Folder)
	}
}

// DiscardShards comes after the merge, whose checkpoint has all their trials.
func (p *Plan) DiscardShards() {
	for index := 1; index <= p.Shards; index++ {
		if p.isDone(index) {
			os.RemoveAll(p.shardPath(index))
		}
	}
	_ = os.Remove(filepath.Join(p.Folder, checkpoint.ShardsDir)) // fails, rightly, if there are others
}

func (p *Plan) progressPath(index int) string { return p.pathWith(fmt.Sprintf(".%d.percent", index)) }

// progressPeriod is the least time between two of a task's reports. There are at most a hundred.
const progressPeriod = 2 * time.Second

// ProgressWriter returns a function by which a task leaves the share of its work that is done in a file, where the
// submitting process finds it.
func (p *Plan) ProgressWriter(index int) func(done, total int64) {
	lastPercent := 0
	lastWritten := time.Now()
	return func(done, total int64) {
		percent := int(100 * float64(done) / float64(max(1, total)))
		if percent == lastPercent || time.Since(lastWritten) < progressPeriod {
			return
		}
		lastPercent = percent
		lastWritten = time.Now()
		_ = os.WriteFile(p.progressPath(index), []byte(strconv.Itoa(percent)), 0o666) // progress must not stop a task
	}
}

// percentDone is 0 if the task's report cannot be read.
func (p *Plan) percentDone(index int) int {
	content, _ := os.ReadFile(p.progressPath(index))
	percent, _ := strconv.Atoi(string(content))
	return percent
}
