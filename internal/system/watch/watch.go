// Package watch tells which experiment to run next, as its files are saved.
package watch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"
)

const (
	// settling is how long a file must be left alone. An editor saves in several steps, and may empty the file first.
	settling = 120 * time.Millisecond
	// pollPeriod is for what the system does not announce: a change on a network drive, or in a folder that was removed and put back.
	pollPeriod = 500 * time.Millisecond
)

// Watcher follows some experiments, by their index. It watches their folders, since many editors replace a file to save it.
type Watcher struct {
	events       *fsnotify.Watcher // nil where the system gives none
	paths        []string
	workingDir   string
	wake, closed chan struct{}

	mutex   sync.Mutex
	files   [][]string             // that each experiment reads, as absolute paths
	seen    map[string]fs.FileInfo // nil for a file that is not there
	stale   []bool
	changed time.Time
	running int
	cancel  context.CancelFunc
}

// New returns a Watcher for which every experiment is yet to be run.
func New(paths []string) (*Watcher, error) {
	for _, path := range paths {
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return nil, fmt.Errorf("cannot watch the folder of %s: %w", path, errors.Unwrap(err))
		}
	}
	events, _ := fsnotify.NewWatcher() // without them, polling does it all
	return start(paths, events), nil
}

func start(paths []string, events *fsnotify.Watcher) *Watcher {
	w := &Watcher{
		events: events, paths: paths, wake: make(chan struct{}, 1), closed: make(chan struct{}), seen: map[string]fs.FileInfo{},
		files: make([][]string, len(paths)), stale: slices.Repeat([]bool{true}, len(paths)), cancel: func() {},
	}
	w.workingDir, _ = os.Getwd() // if it is unknown, it is not entered again
	for i := range paths {
		w.Reads(i, nil)
	}
	go w.listen()
	return w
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
	var files []string
	for _, path := range append([]string{w.paths[experiment]}, data...) {
		if !filepath.IsAbs(path) {
			path = filepath.Join(w.workingDir, path)
		}
		files = append(files, forms(path)...)
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.files[experiment] = files
	for _, path := range files {
		if _, known := w.seen[path]; !known {
			w.look(path)
		}
	}
}

// look reports whether a file differs from when it was last seen. It needs the mutex.
func (w *Watcher) look(path string) (changed bool) {
	old, known := w.seen[path]
	now, _ := os.Stat(path) // nil stands for any failure
	if old == nil || now == nil {
		changed = (old == nil) != (now == nil)
	} else {
		changed = !os.SameFile(old, now) || old.Size() != now.Size() || !old.ModTime().Equal(now.ModTime())
	}
	if w.seen[path] = now; w.events != nil && (changed || !known) {
		_ = w.events.Add(filepath.Dir(path)) // a folder that cannot be watched is still polled
	}
	return changed
}

func (w *Watcher) listen() {
	var events <-chan fsnotify.Event
	var losses <-chan error
	if w.events != nil {
		events, losses = w.events.Events, w.events.Errors
	}
	for polls := time.Tick(pollPeriod); ; {
		select {
		case <-w.closed:
			return
		case event := <-events: // it counts even if the size and the time are the same, as they can be on a coarse clock
			w.touch(func(path string) bool { return event.Op != fsnotify.Chmod && path == filepath.Clean(event.Name) })
		case err := <-losses:
			w.touch(func(string) bool { return errors.Is(err, fsnotify.ErrEventOverflow) })
		case <-polls:
			w.touch(w.look)
		}
	}
}

// touch marks the experiments that read a file which has changed.
func (w *Watcher) touch(hasChanged func(path string) bool) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	changed := map[string]bool{}
	for path := range w.seen {
		if changed[path] = hasChanged(path); changed[path] {
			w.look(path)
		}
	}
	for i, files := range w.files {
		if !slices.ContainsFunc(files, func(path string) bool { return changed[path] }) {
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
			_ = os.Chdir(w.workingDir) // it may have been removed and put back; if it is still gone, reading the file says so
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
func (w *Watcher) Close() {
	if close(w.closed); w.events != nil {
		_ = w.events.Close()
	}
}
