package checkpoint

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/mcrun/mcrun/internal/trial"
)

// writeBufferSize holds several frames, so that a file takes few calls of the system.
const writeBufferSize = 1 << 18

// Writer adds trials to a file. Its buffer remembers the first error, which flush and end then return.
type Writer struct {
	file *os.File
	out  *bufio.Writer
	// frames and size count the frames and the bytes that have been written.
	frames uint64
	size   int64

	// pending is the frame that is being filled, with trials of pendingJob.
	pending    coder
	pendingJob trial.Fingerprint

	// loneFrames has the place of each frame that one trial has filled by itself.
	loneFrames map[trialName]extent
}

// trialName tells a trial from all the others of a run.
type trialName struct {
	job       trial.Fingerprint
	replicate int
}

// extent is a stretch of a file, in bytes.
type extent struct {
	offset int64
	size   int64
}

// create starts a new file with its header.
func create(root *os.Root, name string, header Header) (*Writer, error) {
	content, err := json.Marshal(header)
	if err != nil {
		return nil, err
	}
	file, err := root.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}

	w := &Writer{
		file:       file,
		out:        bufio.NewWriterSize(file, writeBufferSize),
		loneFrames: map[trialName]extent{},
	}
	w.write(fmt.Appendf(nil, firstLine, format))
	w.writeFrame(append([]byte{headerFrame}, content...))

	// A file without a header is taken for debris and removed, so this cannot wait. The next flush returns any error.
	_ = w.flush()
	return w, nil
}

func (w *Writer) write(content []byte) {
	_, _ = w.out.Write(content) // flush returns any error
	w.size += int64(len(content))
}

func (w *Writer) writeFrame(content []byte) {
	prefix := binary.LittleEndian.AppendUint32(nil, uint32(len(content)))
	prefix = binary.LittleEndian.AppendUint32(prefix, checksum(content))
	w.write(prefix)
	w.write(content)
	w.frames++
}

// Add buffers a trial.
func (w *Writer) Add(job trial.Fingerprint, t *Trial) {
	if job != w.pendingJob {
		w.closeFrame()
	}
	startsFrame := len(w.pending.bytes) == 0
	if startsFrame {
		w.pendingJob = job
		w.pending.bytes = append(w.pending.bytes, trialsFrame)
		w.pending.bytes = append(w.pending.bytes, job[:]...)
	}

	w.pending.trial(t)
	if len(w.pending.bytes) < frameSize {
		return
	}

	start := w.size
	w.closeFrame()
	if startsFrame {
		w.loneFrames[trialName{job, t.Replicate}] = extent{offset: start, size: w.size - start}
	}
}

// copyFrom does what Add would, and reports true, if that is just to write a frame that another file has already.
// For the large trials of a long curve, that is many times quicker than coding them again.
func (w *Writer) copyFrom(other *Writer, name trialName) bool {
	place, isLone := other.loneFrames[name]
	joinsPending := name.job == w.pendingJob && len(w.pending.bytes) > 0
	if !isLone || joinsPending {
		return false
	}
	w.closeFrame()

	// The pending frame is empty, so its memory can be borrowed.
	w.pending.bytes = slices.Grow(w.pending.bytes, int(place.size))
	frame := w.pending.bytes[:place.size]
	_, err := other.file.ReadAt(frame, place.offset)
	if err != nil {
		return false
	}

	content := frame[prefixSize:]
	if checksum(content) != binary.LittleEndian.Uint32(frame[lengthSize:]) {
		return false
	}
	w.writeFrame(content)
	return true
}

// closeFrame writes the pending frame, and starts an empty one in the same memory.
func (w *Writer) closeFrame() {
	if len(w.pending.bytes) > 0 {
		w.writeFrame(w.pending.bytes)
	}
	w.pending = coder{bytes: w.pending.bytes[:0], previous: w.pending.previous[:0]}
}

// flush hands all to the system, where it outlives the process.
func (w *Writer) flush() error {
	w.closeFrame()
	return w.out.Flush()
}

// end marks the file as whole, with the number of its frames, and closes it.
func (w *Writer) end() error {
	w.closeFrame()
	w.writeFrame(binary.AppendUvarint([]byte{endFrame}, w.frames))
	return errors.Join(w.flush(), w.file.Sync(), w.file.Close())
}
