package folder

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// This file finds the names of a zip's entries. Explorer writes them in the code page of its Windows, and does not
// say which. But a result folder lists its own names in UTF-8, so the right code page is the one that gives those.

// entry is a file or a folder in a zip file.
type entry struct {
	file *zip.File
	// name is the best reading of its name so far.
	name string
	// stated says that the zip gives the name in UTF-8, so that no code page has a say in it.
	stated bool
}

// entryNames returns the name of each entry, with slashes. It refuses a zip in which another program
// might show a file in the place of one that is verified.
func entryNames(files []*zip.File) ([]string, error) {
	entries := make([]entry, len(files))
	for i, file := range files {
		name, stated := statedName(file)
		entries[i] = entry{file: file, name: tidy(name), stated: stated}
	}

	known := knownNamesOf(entries)
	pages := codePages()
	page := bestCodePage(pages, entries, known)
	names := make([]string, len(entries))
	for i := range entries {
		e := &entries[i]
		if !e.stated {
			e.name = tidy(page(e.file.Name))
		}
		if e.name == tidy(e.file.Name) { // it has turned out to be UTF-8
			known.addParts(e.name)
		}
		names[i] = e.name
	}

	for _, e := range entries {
		err := e.checkOtherReadings(pages, known)
		if err != nil {
			return nil, err
		}
	}
	err := checkFoldersAgree(entries, known)
	if err != nil {
		return nil, err
	}
	return names, checkLetterCase(names)
}

// tidy brings a name into one standard form. PowerShell's Compress-Archive separates folders with backslashes, and
// macOS writes an accent apart from its letter.
//
// It must come after decoding, because in the Asian code pages a letter may end with the byte of a backslash.
func tidy(name string) string {
	withSlashes := strings.ReplaceAll(name, `\`, "/")
	return norm.NFC.String(withSlashes)
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// utf8Flag is the bit by which an entry says that its name is UTF-8.
const utf8Flag = 1 << 11

func saysUTF8(file *zip.File) bool { return file.Flags&utf8Flag != 0 && utf8.ValidString(file.Name) }

// statedName returns the name of an entry, or a first guess if the zip does not state it.
func statedName(file *zip.File) (name string, stated bool) {
	if name, found := unicodePath(file); found {
		return name, true
	}
	return utf8OrElse437(file.Name), saysUTF8(file) || isASCII(file.Name)
}

// unicodePath reads Info-ZIP's Unicode Path field, in which WinRAR and others repeat an entry's name in UTF-8.
//
// An entry's extra data are a row of fields, and this one is laid out so:
//
//	2 bytes   tag, 0x7075      } the head of
//	2 bytes   size of the rest } every field
//	1 byte    version, 1
//	4 bytes   CRC-32 of the entry's plain name
//	the rest  the name in UTF-8
func unicodePath(file *zip.File) (name string, found bool) {
	const (
		unicodePathTag = 0x7075
		version        = 1
		tagSize        = 2
		headSize       = 4
		// These two count from the end of the head.
		checksumStart = 1
		nameStart     = 5
	)

	rest := file.Extra
	for len(rest) >= headSize {
		tag := binary.LittleEndian.Uint16(rest)
		size := binary.LittleEndian.Uint16(rest[tagSize:])
		end := headSize + int(size)
		if end > len(rest) {
			break
		}
		field := rest[headSize:end]
		rest = rest[end:]
		if tag != unicodePathTag || len(field) <= nameStart || field[0] != version {
			continue
		}

		// A program that renames the entry may leave the field as it was. The checksum then no longer fits.
		checksum := binary.LittleEndian.Uint32(field[checksumStart:])
		isCurrent := checksum == crc32.ChecksumIEEE([]byte(file.Name))
		if isCurrent && utf8.Valid(field[nameStart:]) {
			return string(field[nameStart:]), true
		}
	}
	return "", false
}

// bestCodePage returns the code page that can read all the names, and that turns the most of them into known ones.
// One code page serves for all the entries, since one program has packed them all.
func bestCodePage(pages []codePage, entries []entry, known *knownNames) codePage {
	best := pages[0]
	bestScore := 0
	for _, page := range pages {
		score := countKnown(page, entries, known)
		if score > bestScore {
			best = page
			bestScore = score
		}
	}
	return best
}

// countKnown counts the different known names, other than ASCII ones, that a code page finds among the entries.
// It returns 0 if the code page cannot read some name.
func countKnown(page codePage, entries []entry, known *knownNames) int {
	found := map[string]bool{}
	for _, e := range entries {
		if e.stated {
			continue
		}
		name := tidy(page(e.file.Name))
		if strings.ContainsRune(name, utf8.RuneError) {
			return 0
		}
		for part := range strings.SplitSeq(name, "/") {
			if !isASCII(part) && (known.has(part) || known.titles[part]) {
				found[part] = true
			}
		}
	}
	return len(found)
}

// checkOtherReadings refuses an entry that a program with another code page,
// or without Info-ZIP's field, would take for a known file.
func (e entry) checkOtherReadings(pages []codePage, known *knownNames) error {
	isPlain := saysUTF8(e.file) || isASCII(e.file.Name)
	if isPlain {
		pages = pages[:1] // which is UTF-8
	}
	own := strings.Split(e.name, "/")
	for _, page := range pages {
		other := strings.Split(tidy(page(e.file.Name)), "/")
		for i, part := range other {
			if slices.Contains(own, part) || !known.has(part) {
				continue
			}
			// Labels as short as б and в change places in some code pages. Both are verified, whichever is shown.
			if !isPlain && len(other) == len(own) && known.isOfLabel(part) && known.isOfLabel(own[i]) {
				continue
			}
			return fmt.Errorf("its entry %q: other programs would show it as %q", e.name, strings.Join(other, "/"))
		}
	}
	return nil
}

// checkFoldersAgree refuses entries that lie in one folder by their plain names, and in two by Info-ZIP's field.
// Folders named after labels do not count, because the plain names of two labels may both be a row of question marks.
func checkFoldersAgree(entries []entry, known *knownNames) error {
	folders := map[string]string{} // by their plain names
	for _, e := range entries {
		if _, hasField := unicodePath(e.file); !hasField {
			continue
		}
		plain := path.Dir(tidy(utf8OrElse437(e.file.Name)))
		parts := strings.Split(path.Dir(e.name), "/")
		own := path.Join(slices.DeleteFunc(parts, known.isOfLabel)...)
		if first, seen := folders[plain]; seen && first != own {
			return fmt.Errorf("its entry %q: other programs would show it in another folder", e.name)
		}
		folders[plain] = own
	}
	return nil
}

// checkLetterCase refuses a second report.html in other capitals,
// which on Windows and macOS would be unpacked over the first.
func checkLetterCase(names []string) error {
	first := map[string]string{}
	for _, name := range names {
		name = path.Clean(name)
		folded := strings.ToLower(name)
		if !slices.Contains(fixedNames(), path.Base(folded)) {
			continue
		}
		if other, seen := first[folded]; seen && other != name {
			return fmt.Errorf("its entry %q: it is there twice, but for capitals", name)
		}
		first[folded] = name
	}
	return nil
}
