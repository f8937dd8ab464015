// Package watch tells which experiment to run next, as its files are saved.
package watch

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"
)

// settling is how long a file must be left alone. An editor saves in several steps, and may empty the file first.
const settling = 120 * time.Millisecond

// Watcher follows some experiments, by their index. It watches their folders, since many editors replace a file to save it.
type Watcher struct {
	events *fsnotify.Watcher
	paths  []string
	wake   chan struct{}

	mutex   sync.Mutex
	files   [][]string // that each experiment reads, as absolute paths
	stale   []bool
	changed time.Time
	running int
	cancel  context.CancelFunc
}

// New returns a Watcher for which every experiment is yet to be run.
func New(paths []string) (*Watcher, error) {
	events, err := fsnotify.NewWatcher()
	if err != nil {
		return nil, fmt.Errorf("cannot watch for changes: %w", err)
	}
	w := &Watcher{
		events: events, paths: paths, wake: make(chan struct{}, 1),
		files: make([][]string, len(paths)), stale: slices.Repeat([]bool{true}, len(paths)), cancel: func() {},
	}
	for i, path := range paths {
		if err := events.Add(filepath.Dir(forms(path)[0])); err != nil {
			w.Close()
			return nil, fmt.Errorf("cannot watch the folder of %s: %w", path, err)
		}
		w.Reads(i, nil)
	}
	go w.listen()
	return w, nil
}

// forms returns the absolute path of a file and, if it is a link, that of its target. Folders are named without links.
func forms(path string) []string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		path = filepath.Join(dir, filepath.Base(path))
	}
	if target, err := filepath.EvalSymlinks(path); err == nil && target != path {
		return []string{path, target}
	}
	return []string{path}
}

// Reads sets the data files of an experiment.
func (w *Watcher) Reads(experiment int, data []string) {
	files := forms(w.paths[experiment])
	for _, path := range data {
		files = append(files, forms(path)...)
	}
	w.mutex.Lock()
	w.files[experiment] = files
	w.mutex.Unlock()
	for _, path := range files {
		_ = w.events.Add(filepath.Dir(path)) // a folder that is not there has been reported with its data file
	}
}

func (w *Watcher) listen() {
	for {
		select {
		case event, open := <-w.events.Events:
			if !open {
				return
			}
			if event.Op != fsnotify.Chmod {
				w.touch(func(files []string) bool { return slices.Contains(files, filepath.Clean(event.Name)) })
			}
		case _, open := <-w.events.Errors:
			if !open {
				return
			}
			w.touch(func([]string) bool { return true }) // events were lost
		}
	}
}

func (w *Watcher) touch(affects func(files []string) bool) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for i, files := range w.files {
		if !affects(files) {
			continue
		}
		if w.stale[i], w.changed = true, time.Now(); i == w.running {
			w.cancel()
		}
		select {
		case w.wake <- struct{}{}:
		default:
		}
	}
}

// Idle reports whether no experiment is waiting to be run.
func (w *Watcher) Idle() bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return !slices.Contains(w.stale, true)
}

// Next waits for an experiment to run. The context for that run ends if it changes again.
func (w *Watcher) Next(ctx context.Context) (experiment int, run context.Context, err error) {
	for {
		var settled <-chan time.Time
		w.mutex.Lock()
		w.cancel()
		if i, wait := slices.Index(w.stale, true), settling-time.Since(w.changed); i >= 0 && wait <= 0 {
			w.stale[i], w.running = false, i
			run, w.cancel = context.WithCancel(ctx)
			w.mutex.Unlock()
			return i, run, ctx.Err()
		} else if i >= 0 {
			settled = time.After(wait)
		}
		w.mutex.Unlock()
		select {
		case <-ctx.Done():
			return 0, nil, ctx.Err()
		case <-w.wake:
		case <-settled:
		}
	}
}

// Close stops watching.
func (w *Watcher) Close() { _ = w.events.Close() }
