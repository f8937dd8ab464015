package runtest

import (
	"sync/atomic"
	"testing"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/spec"
)

// Load returns the checked experiment of a file's text.
func Load(t testing.TB, text string) *spec.Experiment {
	t.Helper()
	parsed, err := spec.Parse("test.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

// Open returns what an experiment holds.
func Open(experiment *spec.Experiment) *model.Experiment { return (*model.Handle)(experiment).Open() }

// CountCompilations returns a counter of how often a method is compiled again from here on. It is not for auto.
func CountCompilations(m *model.Method) *atomic.Int64 {
	counted := &countedConfig{config: m.Config}
	m.Config = counted
	return &counted.count
}

type countedConfig struct {
	config model.Config
	count  atomic.Int64
}

// Compile implements model.Config.
func (c *countedConfig) Compile(problem model.Problem, log *source.Log, within *compiler.Compilation) *model.Method {
	c.count.Add(1)
	m := c.config.Compile(problem, log, within)
	m.Config = c
	return m
}
