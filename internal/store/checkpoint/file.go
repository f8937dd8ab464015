// Package checkpoint stores finished trials, so that no run need compute one twice.
//
// Journals, finished checkpoints and shards are all one kind of file: a line with the format, and then frames.
// A frame is its length, its CRC-32C and its content, of which the first byte tells a header, some trials of one job, or the end.
// So a file that is cut or torn anywhere is sound up to there.
package checkpoint

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"

	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/internal/version"
)

// format is the version that is written, and the newest that is read.
const format, firstLine = 2, "mcrun trials %d\n"

// The kinds of frame.
const headerFrame, trialsFrame, endFrame = 'H', 'T', 'E'

// frameSize is where a frame of trials is closed. A tear costs about that much.
const frameSize = 1 << 15

// prefixSize is that of a frame's length and checksum.
const prefixSize = 8

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)

	errNotTrials = errors.New("it does not begin as mcrun's files of trials do")
	errCut       = errors.New("it is cut short")
	errGarbled   = errors.New("a checksum is wrong")
	// ErrNewer is the error for a file of a later format.
	ErrNewer = errors.New("a newer mcrun wrote it")
)

// Header says which run a file is of.
type Header struct {
	// Numerics is the oldest version that has computed any of its trials.
	Numerics   int                 `json:"numerics"`
	Replicates int                 `json:"replicates"`
	Jobs       []trial.Fingerprint `json:"jobs"`
	Shard      Shard               `json:"shard,omitzero"`
	// Input is in finished shards only.
	Input *snapshot.Snapshot `json:"input,omitempty"`
}

// Writer adds trials to a file. Its first error sticks.
type Writer struct {
	file   *os.File
	out    *bufio.Writer
	frames uint64
	// open is the frame being filled, for the job.
	open coder
	job  trial.Fingerprint
	// size counts the bytes so far. lone has the place of each frame that one trial has filled by itself.
	size int64
	lone map[trialName]extent
}

type trialName struct {
	job       trial.Fingerprint
	replicate int
}

type extent struct{ offset, size int64 }

func create(path string, header Header) (*Writer, error) {
	content, err := json.Marshal(header)
	if err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	w := &Writer{file: file, out: bufio.NewWriterSize(file, 1<<18), lone: map[trialName]extent{}}
	written, _ := fmt.Fprintf(w.out, firstLine, format) // Flush returns any error
	w.size = int64(written)
	w.frame(append([]byte{headerFrame}, content...))
	_ = w.flush() // at once, since a file without a header is taken for debris. Any error sticks
	return w, nil
}

func (w *Writer) frame(content []byte) {
	prefix := binary.LittleEndian.AppendUint32(nil, uint32(len(content)))
	_, _ = w.out.Write(binary.LittleEndian.AppendUint32(prefix, crc32.Checksum(content, castagnoli))) // Flush returns any error
	_, _ = w.out.Write(content)
	w.frames++
	w.size += int64(prefixSize + len(content))
}

// Add buffers a trial.
func (w *Writer) Add(job trial.Fingerprint, t *Trial) {
	if job != w.job {
		w.closeFrame()
	}
	first := len(w.open.bytes) == 0
	if first {
		w.job, w.open.bytes = job, append(append(w.open.bytes, trialsFrame), job[:]...)
	}
	w.open.trial(t)
	if len(w.open.bytes) < frameSize {
		return
	}
	start := w.size
	w.closeFrame()
	if first {
		w.lone[trialName{job, t.Replicate}] = extent{start, w.size - start}
	}
}

// copyFrom does what Add would, and reports true, if that is just to write a frame that another file has already.
// For the large trials of a long curve, that is many times quicker than coding them again.
func (w *Writer) copyFrom(other *Writer, name trialName) bool {
	place, found := other.lone[name]
	if !found || name.job == w.job && len(w.open.bytes) > 0 {
		return false
	}
	w.closeFrame()
	frame := slices.Grow(w.open.bytes, int(place.size))[:place.size]
	w.open.bytes = frame[:0]
	if _, err := other.file.ReadAt(frame, place.offset); err != nil {
		return false
	}
	content := frame[prefixSize:]
	if crc32.Checksum(content, castagnoli) != binary.LittleEndian.Uint32(frame[4:]) {
		return false
	}
	w.frame(content)
	return true
}

func (w *Writer) closeFrame() {
	if len(w.open.bytes) > 0 {
		w.frame(w.open.bytes)
	}
	w.open = coder{bytes: w.open.bytes[:0], previous: w.open.previous[:0]}
}

// flush hands all to the system, where it outlives the process.
func (w *Writer) flush() error {
	w.closeFrame()
	return w.out.Flush()
}

// end marks the file as whole, with the number of its frames, and closes it.
func (w *Writer) end() error {
	w.closeFrame()
	w.frame(binary.AppendUvarint([]byte{endFrame}, w.frames))
	return errors.Join(w.flush(), w.file.Sync(), w.file.Close())
}

// reader yields the frames of a file.
type reader struct {
	file    *os.File
	in      *bufio.Reader
	size    int64
	frames  uint64
	content []byte
	format  int
	header  Header
}

// open reads as far as the header. The caller closes the file, unless there is an error.
func open(path string) (r *reader, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r = &reader{file: file, in: bufio.NewReaderSize(file, 1<<16)}
	if err = r.begin(); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return r, nil
}

func (r *reader) begin() error {
	info, err := r.file.Stat()
	if err != nil {
		return err
	}
	r.size = info.Size()
	line, _ := r.in.ReadSlice('\n') // what is no line fails below
	if _, err := fmt.Sscanf(string(line), firstLine, &r.format); err != nil || r.format < 1 {
		return errNotTrials
	} else if r.format > format {
		return ErrNewer
	}
	if err := r.next(); err != nil {
		return err
	}
	if r.content[0] != headerFrame || json.Unmarshal(r.content[1:], &r.header) != nil {
		return errNotTrials
	}
	return nil
}

func (r *reader) next() error {
	var prefix [prefixSize]byte
	_, err := io.ReadFull(r.in, prefix[:])
	length := binary.LittleEndian.Uint32(prefix[:])
	if err != nil || int64(length) > r.size {
		return errCut
	}
	r.content = slices.Grow(r.content[:0], int(length))[:length]
	if _, err := io.ReadFull(r.in, r.content); err != nil {
		return errCut
	}
	if length == 0 || crc32.Checksum(r.content, castagnoli) != binary.LittleEndian.Uint32(prefix[4:]) {
		return errGarbled
	}
	r.frames++
	return nil
}

// A Visitor returns what takes the trials of a job, or nil if they are not wanted.
type Visitor func(job trial.Fingerprint) func(Trial)

// trials passes on those that are sound, and returns nil only if the file is whole. Without a visitor it only checks.
func (r *reader) trials(visitor Visitor) error {
	var job trial.Fingerprint
	for {
		if err := r.next(); err != nil {
			return err
		}
		kind, rest := r.content[0], r.content[1:]
		if before, _ := binary.Uvarint(rest); kind == endFrame && before == r.frames-1 {
			return nil
		} else if kind != trialsFrame || copy(job[:], rest) < len(job) {
			return errGarbled
		}
		if visitor == nil {
			continue
		}
		take := visitor(job)
		for c := (coder{reading: true, first: r.format == 1, bytes: rest[len(job):]}); take != nil && len(c.bytes) > 0; {
			var t Trial
			if c.trial(&t); c.exhausted || t.Replicate < 0 {
				return errGarbled
			}
			take(t)
		}
	}
}

// Read passes on the trials of a file as far as it is sound, unless they are of a later numerics version. The error is nil only if it is whole, and the header is nil if even that is not.
func Read(path string, visitor Visitor) (*Header, error) {
	r, err := open(path)
	if err != nil {
		return nil, err
	}
	defer r.file.Close()
	if r.header.Numerics > version.Numerics {
		visitor = nil
	}
	return &r.header, r.trials(visitor)
}
