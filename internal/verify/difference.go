package verify

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/text/plural"
)

// This file finds where two JSON documents differ. Whether that matters is for fields.go to say.

// difference is a place at which they do, as deep as both have the same shape.
type difference struct {
	// path is as in rows[2].interval.low.
	path string
	// field is the same without its indices: rows.interval.low.
	field string
	// entry is the first index of the path, or noEntry.
	entry int
	// stored and fresh are the two values, as JSON. One is empty if its document lacks the field.
	stored []byte
	fresh  []byte
}

const noEntry = -1

// eachDifference visits the differences of two documents, in the order of their keys.
func eachDifference(stored, fresh []byte, visit func(difference)) {
	whole := difference{entry: noEntry, stored: bytes.TrimSpace(stored), fresh: bytes.TrimSpace(fresh)}
	whole.descend(visit)
}

func (d difference) descend(visit func(difference)) {
	switch {
	case bytes.Equal(d.stored, d.fresh):
	case d.bothStartWith("{"):
		d.descendObjects(visit)
	case d.bothStartWith("["):
		d.descendLists(visit)
	default:
		stored, fresh, areTexts := d.texts()
		if !areTexts || stored != fresh { // one text may be escaped in several ways
			visit(d)
		}
	}
}

func (d difference) descendObjects(visit func(difference)) {
	stored, fresh := decode[map[string]json.RawMessage](d)
	either := maps.Clone(stored)
	maps.Copy(either, fresh)

	for _, name := range slices.Sorted(maps.Keys(either)) {
		inner := difference{
			path:   strings.TrimPrefix(d.path+"."+name, "."),
			field:  strings.TrimPrefix(d.field+"."+name, "."),
			entry:  d.entry,
			stored: stored[name],
			fresh:  fresh[name],
		}
		inner.descend(visit)
	}
}

func (d difference) descendLists(visit func(difference)) {
	stored, fresh := decode[[]json.RawMessage](d)
	if len(stored) != len(fresh) {
		visit(d)
		return
	}

	for i := range stored {
		inner := difference{
			path:   fmt.Sprintf("%s[%d]", d.path, i),
			field:  d.field,
			entry:  d.entry,
			stored: stored[i],
			fresh:  fresh[i],
		}
		if d.entry == noEntry {
			inner.entry = i
		}
		inner.descend(visit)
	}
}

// decode cannot fail: both documents have been read as JSON before, and the caller has seen the type.
func decode[T string | []json.RawMessage | map[string]json.RawMessage](d difference) (stored, fresh T) {
	_ = json.Unmarshal(d.stored, &stored)
	_ = json.Unmarshal(d.fresh, &fresh)
	return stored, fresh
}

func (d difference) bothStartWith(sign string) bool {
	return bytes.HasPrefix(d.stored, []byte(sign)) && bytes.HasPrefix(d.fresh, []byte(sign))
}

func (d difference) String() string {
	switch {
	case len(d.stored) == 0:
		return d.path + " is missing"
	case d.bothStartWith("["):
		stored, fresh := decode[[]json.RawMessage](d)
		noun := plural.Choose(len(stored), "entry", "entries")
		return fmt.Sprintf("%s has %d %s, but the run gives %d", d.path, len(stored), noun, len(fresh))
	}
	return fmt.Sprintf("%s is %s, but the run gives %s", d.path, brief(string(d.stored)), brief(string(d.fresh)))
}

// isUnder reports whether it is in one of some fields, or in a part of one.
func (d difference) isUnder(fields ...string) bool {
	for _, field := range fields {
		if d.field == field || strings.HasPrefix(d.field, field+".") {
			return true
		}
	}
	return false
}

// name is the last word of its field.
func (d difference) name() string { return d.field[strings.LastIndex(d.field, ".")+1:] }

// isOneSided reports whether only one document has a value.
func (d difference) isOneSided() bool { return isNull(d.stored) || isNull(d.fresh) }

func isNull(value []byte) bool { return len(value) == 0 || string(value) == "null" }

// texts returns both values, if both are strings.
func (d difference) texts() (stored, fresh string, ok bool) {
	if !d.bothStartWith(`"`) {
		return "", "", false
	}
	stored, fresh = decode[string](d)
	return stored, fresh, true
}

// isWithin reports whether both values are numbers with |stored − fresh| ≤ tolerance × |fresh| + noise.
func (d difference) isWithin(tolerance, noise float64) bool {
	return sameNumber(string(d.stored), string(d.fresh), tolerance, noise)
}

func sameNumber(storedText, freshText string, tolerance, noise float64) bool {
	if storedText == freshText {
		return true
	}
	stored, storedErr := strconv.ParseFloat(storedText, 64)
	fresh, freshErr := strconv.ParseFloat(freshText, 64)
	return storedErr == nil && freshErr == nil && math.Abs(stored-fresh) <= tolerance*math.Abs(fresh)+noise
}

// brief puts a text on one short line.
func brief(value string) string {
	const longest = 70
	text := []rune(strings.Join(strings.Fields(value), " "))
	switch {
	case len(text) == 0:
		return "none"
	case len(text) > longest:
		return string(text[:longest]) + "…"
	}
	return string(text)
}
