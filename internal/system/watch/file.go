package watch

import (
	"hash/crc32"
	"io/fs"
	"os"
	"time"
)

const (
	// coarsestClock is above the two seconds by which FAT, the file system of many memory sticks, counts its times.
	coarsestClock = 3 * time.Second
	// maxChecksummed is the size of the largest data file or image that mcrun reads.
	maxChecksummed = 16 << 20
)

// file is one file as it was last seen.
//
// A save nearly always shows in the file's size or time. But two saves within one tick of the file system's clock have
// the same time, and may have the same size. So for a while after each change the content is compared too. By the end
// of that, the clock has ticked, and any further save has a later time.
type file struct {
	path string
	// info is nil if the file is not there. It is that of a link's target.
	info fs.FileInfo
	// checksum is that of its content, which is compared until compareUntil.
	checksum     uint32
	compareUntil time.Time
}

func newFile(path string) *file {
	f := &file{path: path}
	f.lookAgain()
	return f
}

// lookAgain reports whether the file has changed since the last look.
func (f *file) lookAgain() (changed bool) {
	info, _ := os.Stat(f.path) // nil stands for any failure
	if !isSameVersion(f.info, info) {
		f.info = info
		f.checksum = f.readChecksum()
		f.compareUntil = time.Now().Add(coarsestClock)
		return true
	}
	if time.Now().After(f.compareUntil) {
		return false
	}

	before := f.checksum
	f.checksum = f.readChecksum()
	return f.checksum != before
}

func isSameVersion(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == nil && b == nil
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// readChecksum opens no pipe or device. For a file that cannot be read just now, it gives the last checksum.
func (f *file) readChecksum() uint32 {
	if f.info == nil || !f.info.Mode().IsRegular() || f.info.Size() > maxChecksummed {
		return 0
	}
	content, err := os.ReadFile(f.path)
	if err != nil {
		return f.checksum
	}
	return crc32.ChecksumIEEE(content)
}
