package methods

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/study/tournament"
)

// With a tolerance, n is only a cap. The tournament then has trials of at most that size.
const toleranceHeat = 1 << 14

// chooser holds the tournaments of the kind auto, once for each budget.
type chooser struct {
	task  model.Task
	setup *method.Setup

	mutex   sync.Mutex
	choices map[int64]*model.Choice
}

// as prepares the method with another kind in its place, and is nil if that has a fault.
func (c *chooser) as(candidate string, n int64, tolerance *model.Tolerance) *model.Method {
	kind, searches := strings.CutSuffix(candidate, tournament.WithSearch)
	task, text := c.task, func(key, text string) document.Entry {
		return document.Entry{Key: key, At: c.setup.At, Value: &document.Value{Kind: document.Text, Text: text, At: c.setup.At}}
	}
	task.Entry = &document.Value{Kind: document.Table, At: task.Entry.At, Entries: []document.Entry{text("kind", kind), text("name", c.setup.Name)}}
	if searches {
		on := &document.Value{Kind: document.Boolean, Text: "true", At: c.setup.At}
		task.Entry.Entries = append(task.Entry.Entries, document.Entry{Key: "search", At: c.setup.At, Value: on})
	}
	for _, entry := range c.setup.Options.Entries {
		if entry.Key != "kind" && entry.Key != "name" {
			task.Entry.Entries = append(task.Entry.Entries, entry)
		}
	}
	task.Log, task.Model.Findings, task.Budgets, task.Tolerance = &source.Log{}, nil, []int64{n}, tolerance
	if m := Prepare(task); m.Jobs != nil {
		return m
	}
	return nil
}

// choose is model.Method.Choose.
func (c *chooser) choose(ctx context.Context, n int64, arena model.Arena) (*model.Choice, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if known := c.choices[n]; known != nil {
		return known, nil
	}
	task := tournament.Task{Arena: arena, N: n, Key: rng.NewKey(c.task.Seed, c.setup.Name).Child(uint64(n)).Child(rng.TournamentStreams), Lone: c.task.Replicates == 1}
	if c.task.Tolerance != nil {
		task.N = min(n, toleranceHeat)
	}
	task.Build = func(kind string, size int64) *model.Method {
		// A candidate must be able to run the real trials too.
		if m := c.as(kind, n, c.task.Tolerance); m == nil || size == n && c.task.Tolerance == nil {
			return m
		}
		return c.as(kind, size, nil)
	}
	kind, record, err := tournament.Hold(ctx, task)
	if err != nil {
		return nil, err
	}
	c.choices[n] = &model.Choice{Method: c.as(kind, n, c.task.Tolerance), Table: tableOf(kind), Tournament: record}
	return c.choices[n], nil
}

// tableOf writes a candidate as a file would state it.
func tableOf(candidate string) string {
	kind, searches := strings.CutSuffix(candidate, tournament.WithSearch)
	table := fmt.Sprintf("[[method]]\nkind = %q", kind)
	if searches {
		table += "\nsearch = true"
	}
	return table
}
