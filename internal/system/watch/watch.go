// Package watch tells which experiment to run next, as its files are saved.
//
// It looks at the files many times a second, and asks the system for no notice of changes. Such notices do not come
// from a network drive, nor from a folder that is removed and put back, as a change of branch does it. Looking works
// on every file system and with every editor, whether that writes into a file or replaces it.
package watch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"
)

const (
	// pollPeriod is the time between two looks, too short for an author to notice.
	pollPeriod = 50 * time.Millisecond
	// settling is how long a file must be left alone. An editor saves in several steps, and may empty the file first.
	settling = 120 * time.Millisecond
)

// Watcher follows some experiments, which it knows by their index.
type Watcher struct {
	workingDir string
	// wake tells Next of a change, and closed ends the polling.
	wake   chan struct{}
	closed chan struct{}

	// mutex guards all below.
	mutex       sync.Mutex
	experiments []watched
	// files has all that any experiment reads, by their absolute paths.
	files      map[string]*file
	lastChange time.Time
	// running is the experiment that Next has last given, and stopRun ends the context of that run.
	running int
	stopRun context.CancelFunc
}

// watched is one experiment.
type watched struct {
	path string
	// reads has the absolute paths of its own file and its data files.
	reads []string
	// needsRun says that it has not been run since the last change to those.
	needsRun bool
}

// New returns a Watcher for which every experiment is yet to be run.
func New(paths []string) (*Watcher, error) {
	w := &Watcher{
		wake:    make(chan struct{}, 1),
		closed:  make(chan struct{}),
		files:   map[string]*file{},
		stopRun: func() {},
	}
	w.workingDir, _ = os.Getwd() // if it is unknown, it is not entered again

	for i, path := range paths {
		_, err := os.Stat(filepath.Dir(path))
		if err != nil {
			return nil, fmt.Errorf("cannot watch the folder of %s: %w", path, errors.Unwrap(err))
		}
		w.experiments = append(w.experiments, watched{path: path, needsRun: true})
		w.Reads(i, nil)
	}

	go w.poll()
	return w, nil
}

// Reads sets the data files of an experiment.
func (w *Watcher) Reads(experiment int, data []string) {
	w.mutex.Lock()
	defer w.mutex.Unlock()

	e := &w.experiments[experiment]
	e.reads = nil
	for _, path := range append([]string{e.path}, data...) {
		if !filepath.IsAbs(path) {
			path = filepath.Join(w.workingDir, path)
		}
		e.reads = append(e.reads, path)
		if w.files[path] == nil {
			w.files[path] = newFile(path)
		}
	}
}

func (w *Watcher) poll() {
	clock := time.NewTicker(pollPeriod)
	defer clock.Stop()
	for {
		select {
		case <-w.closed:
			return
		case <-clock.C:
			w.lookForChanges()
		}
	}
}

// lookForChanges marks the experiments that read a file which has changed.
func (w *Watcher) lookForChanges() {
	w.mutex.Lock()
	defer w.mutex.Unlock()

	for path, f := range w.files {
		if !f.lookAgain() {
			continue
		}
		for i := range w.experiments {
			if slices.Contains(w.experiments[i].reads, path) {
				w.markChanged(i)
			}
		}
	}
}

// markChanged needs the mutex.
func (w *Watcher) markChanged(experiment int) {
	w.experiments[experiment].needsRun = true
	w.lastChange = time.Now()
	if experiment == w.running {
		w.stopRun()
	}

	select {
	case w.wake <- struct{}{}:
	default: // Next has yet to hear of an earlier change
	}
}

// firstToRun returns -1 if no experiment needs a run. It needs the mutex.
func (w *Watcher) firstToRun() int {
	return slices.IndexFunc(w.experiments, func(e watched) bool { return e.needsRun })
}

// Idle reports whether no experiment is waiting to be run.
func (w *Watcher) Idle() bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.firstToRun() < 0
}

// Next waits for an experiment to run. The context for that run ends if the experiment changes again.
func (w *Watcher) Next(ctx context.Context) (experiment int, run context.Context, err error) {
	for {
		experiment, run, settled := w.tryToStart(ctx)
		if run != nil {
			// The folder may have been removed and put back. If it is still gone, reading the file says so.
			_ = os.Chdir(w.workingDir)
			return experiment, run, ctx.Err()
		}

		select {
		case <-ctx.Done():
			return 0, nil, ctx.Err()
		case <-w.wake:
		case <-settled:
		}
	}
}

// tryToStart returns an experiment and the context for its run, if one is ready.
// If one only has to settle, it returns a channel that tells when to try again.
func (w *Watcher) tryToStart(ctx context.Context) (experiment int, run context.Context, settled <-chan time.Time) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.stopRun()

	experiment = w.firstToRun()
	if experiment < 0 {
		return 0, nil, nil
	}
	wait := settling - time.Since(w.lastChange)
	if wait > 0 {
		return 0, nil, time.After(wait)
	}

	w.experiments[experiment].needsRun = false
	w.running = experiment
	run, w.stopRun = context.WithCancel(ctx)
	return experiment, run, nil
}

// Close stops watching.
func (w *Watcher) Close() { close(w.closed) }
