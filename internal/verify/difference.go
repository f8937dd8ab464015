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
)

// This file finds where two JSON documents differ. It does not judge.

// difference is a place at which they do, as deep as both have the same shape.
type difference struct {
	// path is as in rows[2].interval.low, and field the same without its indices: rows.interval.low.
	path, field string
	// entry is the first index of the path, or -1.
	entry int
	// stored and fresh are JSON. One is empty if its document lacks the field.
	stored, fresh []byte
}

func (d difference) String() string {
	switch {
	case len(d.stored) == 0:
		return d.path + " is missing"
	case bytes.HasPrefix(d.stored, []byte("[")) && bytes.HasPrefix(d.fresh, []byte("[")):
		stored, fresh := decode[[]json.RawMessage](d)
		return fmt.Sprintf("%s has %d entries, but the run gives %d", d.path, len(stored), len(fresh))
	}
	return fmt.Sprintf("%s is %s, but the run gives %s", d.path, brief(string(d.stored)), brief(string(d.fresh)))
}

// under reports whether it is in one of some fields, or in a part of one.
func (d difference) under(fields ...string) bool {
	return slices.ContainsFunc(fields, func(field string) bool { return d.field == field || strings.HasPrefix(d.field, field+".") })
}

// name is the last word of its field.
func (d difference) name() string { return d.field[strings.LastIndex(d.field, ".")+1:] }

// oneSided reports whether only one document has a value.
func (d difference) oneSided() bool {
	isNull := func(value []byte) bool { return len(value) == 0 || string(value) == "null" }
	return isNull(d.stored) || isNull(d.fresh)
}

// texts returns both values, if both are strings.
func (d difference) texts() (stored, fresh string, ok bool) {
	if d.oneSided() || d.stored[0] != '"' || d.fresh[0] != '"' {
		return "", "", false
	}
	stored, fresh = decode[string](d)
	return stored, fresh, true
}

// within reports whether both values are numbers that agree to a relative tolerance, or within some noise.
func (d difference) within(tolerance, noise float64) bool {
	return sameNumber(string(d.stored), string(d.fresh), tolerance, noise)
}

func sameNumber(stored, fresh string, tolerance, noise float64) bool {
	a, storedErr := strconv.ParseFloat(stored, 64)
	b, freshErr := strconv.ParseFloat(fresh, 64)
	return stored == fresh || storedErr == nil && freshErr == nil && math.Abs(a-b) <= tolerance*math.Abs(b)+noise
}

// decode cannot fail: both documents have been read as JSON before, and the caller has seen the type.
func decode[T string | []json.RawMessage | map[string]json.RawMessage](d difference) (stored, fresh T) {
	_ = json.Unmarshal(d.stored, &stored)
	_ = json.Unmarshal(d.fresh, &fresh)
	return stored, fresh
}

func eachDifference(stored, fresh []byte, visit func(difference)) {
	difference{entry: -1, stored: bytes.TrimSpace(stored), fresh: bytes.TrimSpace(fresh)}.descend(visit)
}

func (d difference) descend(visit func(difference)) {
	bothStartWith := func(sign string) bool {
		return bytes.HasPrefix(d.stored, []byte(sign)) && bytes.HasPrefix(d.fresh, []byte(sign))
	}
	switch {
	case bytes.Equal(d.stored, d.fresh):
	case bothStartWith("{"):
		d.descendObjects(visit)
	case bothStartWith("["):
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
	names := slices.AppendSeq(slices.Collect(maps.Keys(stored)), maps.Keys(fresh))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		inner := difference{entry: d.entry, stored: stored[name], fresh: fresh[name]}
		inner.path = strings.TrimPrefix(d.path+"."+name, ".")
		inner.field = strings.TrimPrefix(d.field+"."+name, ".")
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
		inner := difference{path: fmt.Sprintf("%s[%d]", d.path, i), field: d.field, entry: d.entry, stored: stored[i], fresh: fresh[i]}
		if d.entry < 0 {
			inner.entry = i
		}
		inner.descend(visit)
	}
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
