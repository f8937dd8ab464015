package checkpoint

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// shownFaults are listed with their commands. Any further ones are only named.
const shownFaults = 12

// mending says what keeps some shards from being those of one run, and what to type.
type mending struct {
	folder string
	wanted origin
	input  *snapshot.Snapshot

	faults          []string
	lacking, strays []string // beyond the faults that are shown
	reruns          int
	foreign         bool
}

func (m *mending) check(files []found) error {
	holder := map[int]string{} // of each index, the file that is rightly named if that is sound
	for _, f := range files {
		if f.damage == nil && f.origin == m.wanted && (holder[f.shard.Index] == "" || f.path == f.shard.Path(m.folder)) {
			holder[f.shard.Index] = f.path
		}
	}
	replaced := map[int]bool{}
	for _, f := range files {
		var fault string
		switch {
		case f.damage != nil:
			fault = fmt.Sprintf("is damaged: %v", f.damage)
		case f.origin != m.wanted:
			fault, m.foreign = "is foreign: it is "+f.origin.differenceFrom(m.wanted), true
		case f.path != holder[f.shard.Index]:
			fault = fmt.Sprintf("is repeated: it is shard %s, as is %s", f.shard, filepath.Base(holder[f.shard.Index]))
		default:
			continue
		}
		name := filepath.Base(f.path)
		switch named := shardNamed(name); {
		case named.Count == m.wanted.count && f.path == named.Path(m.folder) && holder[named.Index] == "":
			// Running a shard again replaces the file that has its name.
			replaced[named.Index] = true
			m.rerun(name+" "+fault, named)
		case len(m.faults) >= shownFaults:
			m.strays = append(m.strays, name)
		case f.damage == nil && f.origin != m.wanted: // it may be the only copy of another run's work
			m.add(name+" "+fault, "mv", plaintext.Path(f.path), plaintext.Path(m.folder))
		default:
			m.add(name+" "+fault, "rm", plaintext.Path(f.path))
		}
	}
	for index := 1; index <= m.wanted.count; index++ {
		if shard := (Shard{index, m.wanted.count}); holder[index] == "" && !replaced[index] {
			m.rerun(fmt.Sprintf("shard %s is missing", shard), shard)
		}
	}
	return m.verdict()
}

func (m *mending) add(fault string, command ...string) {
	m.faults = append(m.faults, "  "+plaintext.Line(fault)+"\n      "+plaintext.Command(command...))
}

func (m *mending) command(flags ...string) []string {
	return slices.Concat([]string{"mcrun", "run", plaintext.Path(m.input.Path)}, m.input.Overrides, flags, []string{"--resume", "-o", filepath.Join(m.folder, "..")})
}

func (m *mending) rerun(fault string, shard Shard) {
	if m.reruns++; len(m.faults) < shownFaults {
		m.add(fault, m.command("--shard", shard.String())...)
	} else {
		m.lacking = append(m.lacking, fmt.Sprint(shard.Index))
	}
}

func (m *mending) verdict() error {
	if m.faults == nil {
		return nil
	}
	lines := append([]string{plaintext.Line(fmt.Sprintf("cannot merge %s:", filepath.Join(m.folder, ShardsDir)))}, m.faults...)
	if m.lacking != nil {
		lines = append(lines, fmt.Sprintf("  so too, run %d more shards: %.600s", len(m.lacking), strings.Join(m.lacking, " ")))
	}
	if m.strays != nil {
		lines = append(lines, plaintext.Line(fmt.Sprintf("  so too, take out %d more files: %.600s", len(m.strays), strings.Join(m.strays, " "))))
	}
	if m.reruns > 1 {
		lines = append(lines, "  or else compute all that they lack on this machine, which needs no merge", "      "+plaintext.Command(m.command()...))
	}
	if changed, _ := m.input.Changed(); m.reruns > 0 && changed != "" {
		lines = append(lines, plaintext.Line(fmt.Sprintf("  That needs %s as it was for the other shards. From here it is missing, or has changed.", changed)))
	}
	if absolute, _ := filepath.Abs(m.folder); m.reruns > 0 && filepath.Base(absolute) != folder.NameFor(m.input.Path) {
		lines = append(lines, plaintext.Line(fmt.Sprintf("  This folder has been renamed, so then move the new shards here from %s.", filepath.Join(m.folder, "..", folder.NameFor(m.input.Path), ShardsDir))))
	}
	if m.foreign {
		lines = append(lines, "  If a foreign shard is of the run that you want, leave it, and run the rest of that run's shards instead.")
	}
	return errors.New(strings.Join(lines, "\n"))
}
