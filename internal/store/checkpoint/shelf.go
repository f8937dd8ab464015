package checkpoint

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/trial"
)

// Shelf keeps the trials' outlines of their draws on disk, so that a run's memory does not grow with them.
// An outline is a summary of a trial's ranked draws in a few dozen cells, from which its row takes quantiles.
// It is up to ten times the size of all else that a trial keeps of a row, and only one row's are needed at a time.
//
// Its file is private to the process and goes with it. If that cannot be written, the outlines just stay in memory.
type Shelf struct {
	// Folder is the result folder, whose disk it uses.
	// If that is empty, it uses the system's place for temporary files.
	Folder string
	// Allowance is the bytes of outlines that may still stay in memory. A small run so needs no file.
	Allowance int

	mutex sync.Mutex
	// file is nil until it is needed. It is called fileName within root, and has size bytes.
	file     *os.File
	root     *os.Root
	fileName string
	size     int64
	// full says that a write has failed, so no more are tried.
	full bool
	// buffer is the memory of the latest record, which the next one reuses.
	buffer []byte
	// pages is a cache of the file. A page holds one trial's outlines of a dozen neighbouring rows, and rows are pooled
	// in order, so one read from the disk serves a dozen calls of Take.
	pages []page
	// readErr is the error of the latest Take that has failed.
	readErr error
}

// The file is a row of records, one for each outcome that was put on the shelf. A record has, for each outline, the
// number of its cells and then their fields. Each number takes one little-endian word of 8 bytes.
const (
	wordSize = 8
	// cellSize is for a cell's Low, High, Mass and Count.
	cellSize = 4 * wordSize
)

// page is up to pageSize bytes of the file, from the offset start on.
// The cache is direct-mapped: page number k can be only in slot k mod keptPages.
type page struct {
	start int64
	bytes []byte
}

const (
	pageSize = 1 << 13
	// keptPages make a cache of 16 MB. It is a prime, so that trials at even distances do not share one place.
	keptPages = 2039
)

// Put moves the outlines of one trial to the shelf. Nothing else may be reading its outcomes.
func (s *Shelf) Put(outcomes []trial.Outcome) {
	s.mutex.Lock()
	defer s.mutex.Unlock()

	var moved []*trial.Sums
	size := 0
	for i := range outcomes {
		sums := outcomes[i].Sums
		if sums != nil && len(sums.Cells) > 0 && sums.Shelved.Shelf == nil {
			moved = append(moved, sums)
			size += recordSize(sums.Cells)
		}
	}

	if size <= s.Allowance { // they may stay in memory
		s.Allowance -= size
		return
	}
	if s.full {
		return
	}

	s.buffer = slices.Grow(s.buffer[:0], size)
	for _, sums := range moved {
		s.buffer = appendRecord(s.buffer, sums.Cells)
	}
	err := s.write(s.buffer)
	if err != nil {
		s.full = true
		return
	}

	// Each outcome keeps only the place of its record, and lets go of its cells.
	for _, sums := range moved {
		sums.Shelved = trial.Shelved{Shelf: s, Offset: s.size, Size: recordSize(sums.Cells)}
		s.size += int64(sums.Shelved.Size)
		clear(sums.Cells)
	}
}

func recordSize(outlines []stats.Cells) (size int) {
	for _, cells := range outlines {
		size += wordSize + cellSize*len(cells)
	}
	return size
}

func appendRecord(record []byte, outlines []stats.Cells) []byte {
	for _, cells := range outlines {
		record = binary.LittleEndian.AppendUint64(record, uint64(len(cells)))
		for _, c := range cells {
			for _, field := range [...]float64{c.Low, c.High, c.Mass, c.Count} {
				record = binary.LittleEndian.AppendUint64(record, math.Float64bits(field))
			}
		}
	}
	return record
}

// parseRecord is the inverse of appendRecord.
func parseRecord(record []byte) (outlines []stats.Cells) {
	for len(record) > 0 {
		cellCount := binary.LittleEndian.Uint64(record)
		record = record[wordSize:]

		cells := make(stats.Cells, cellCount)
		for i := range cells {
			cells[i] = stats.Cell{
				Low:   floatAt(record, 0),
				High:  floatAt(record, 1),
				Mass:  floatAt(record, 2),
				Count: floatAt(record, 3),
			}
			record = record[cellSize:]
		}
		outlines = append(outlines, cells)
	}
	return outlines
}

// floatAt reads the word of a record that has the given index.
func floatAt(record []byte, index int) float64 {
	bits := binary.LittleEndian.Uint64(record[index*wordSize:])
	return math.Float64frombits(bits)
}

func (s *Shelf) write(records []byte) error {
	if s.file == nil {
		err := s.create()
		if err != nil {
			return err
		}
	}
	_, err := s.file.WriteAt(records, s.size)
	return err
}

func (s *Shelf) create() (err error) {
	s.fileName = newName(draftPrefix + "outlines-")
	if s.Folder == "" {
		s.fileName = path.Base(s.fileName)
		s.root, err = os.OpenRoot(os.TempDir())
	} else {
		s.root, err = openForWriting(folder.At(s.Folder))
	}
	if err != nil {
		return err
	}

	s.file, err = s.root.OpenFile(s.fileName, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		s.root.Close()
		return err
	}

	// Without a name, the file goes even if the process is killed.
	// Windows may refuse this, and there Close or a later run removes it.
	remove(s.root, s.fileName)
	return nil
}

// Take reads back the outlines of the record that Put has written at an offset. It implements trial.Shelf.
func (s *Shelf) Take(offset int64, size int) ([]stats.Cells, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	record := s.buffer[:0]
	for len(record) < size {
		rest, err := s.pageFrom(offset + int64(len(record)))
		if err != nil {
			s.readErr = fmt.Errorf("cannot read back the trials' ranked draws: %w", err)
			return nil, s.readErr
		}
		wanted := min(len(rest), size-len(record)) // a record may go on in the next page
		record = append(record, rest[:wanted]...)
	}
	s.buffer = record
	return parseRecord(record), nil
}

// pageFrom returns the file's bytes from an offset to the end of its page.
func (s *Shelf) pageFrom(offset int64) ([]byte, error) {
	if s.pages == nil {
		s.pages = make([]page, keptPages)
	}

	pageNumber := offset / pageSize
	p := &s.pages[pageNumber%keptPages]
	isCached := p.start <= offset && offset < p.start+int64(len(p.bytes))
	if !isCached {
		p.start = pageNumber * pageSize
		length := int(min(pageSize, s.size-p.start))
		p.bytes = slices.Grow(p.bytes[:0], length)[:length]
		_, err := s.file.ReadAt(p.bytes, p.start)
		if err != nil {
			p.bytes = nil
			return nil, err
		}
	}
	return p.bytes[offset-p.start:], nil
}

// Err returns the error of any Take that has failed.
func (s *Shelf) Err() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.readErr
}

// Close removes its file.
func (s *Shelf) Close() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.file != nil {
		s.file.Close()
		s.pages = nil
		remove(s.root, s.fileName) // see create
		s.root.Close()
	}
}
