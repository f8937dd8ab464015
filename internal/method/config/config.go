// Package config parses a method once, and compiles it as often as is needed.
//
//	[[method]] table ──Parse──▶ Config ──Compile(problem)──▶ model.Method, with a job for each budget
//
// A Config holds no TOML, and never changes. An option such as strata = "2 * k" stays a parsed formula in it, and gets
// its value from the problem. So one Config serves each point of a sweep, a trial of another size, and each set of
// anchors. A Config can also be stated in Go, as the candidates of auto are.
package config

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/independent"
	"github.com/mcrun/mcrun/pkg/results"
)

// Config is a method, apart from any problem. It is safe for concurrent use.
type Config struct {
	name string
	// at is the place of its kind key, to which faults of the whole method point.
	at    source.Pos
	parts []part

	// The options that every kind takes. Each is nil if the file does not give it.
	target    *setting.Target
	integrand *setting.ByName
	bootstrap *setting.Expression
	// written has all its options as the file states them.
	written []results.Definition

	// fatal are the faults of its kinds and its name, after which nothing else can be checked.
	fatal setting.Faults
	// strayKeys are the faults of the keys that none of its kinds takes.
	strayKeys setting.Faults
}

// part is one of a method's kinds, with its options and their faults.
type part struct {
	kind    *method.Kind
	builder method.Builder
	faults  setting.Faults
}

// Plain returns plain sampling, for a file that does not state it. Its faults point to that place.
func Plain(at source.Pos) *Config {
	unnamed := &Config{name: independent.Plain.Name, at: at}
	return unnamed.WithParts(independent.Plain.Default())
}

// WithParts returns the method with other kinds in place of its own. It keeps its name, and the options that every
// kind takes. The method's own kinds must have been given no options.
func (c *Config) WithParts(parts ...method.Part) *Config {
	changed := *c
	changed.parts = nil
	changed.written = nil
	for _, p := range parts {
		changed.parts = append(changed.parts, part{kind: p.Kind, builder: p.Builder})
		changed.written = append(changed.written, p.Written...)
	}
	changed.written = append(changed.written, c.written...)
	return &changed
}

func (c *Config) kinds() []*method.Kind {
	var own []*method.Kind
	for _, p := range c.parts {
		own = append(own, p.kind)
	}
	return own
}

// isOnly reports whether the method has that kind and no other.
func (c *Config) isOnly(kind *method.Kind) bool {
	return len(c.parts) == 1 && c.parts[0].kind == kind
}

// asWritten returns the method as the results describe it.
func (c *Config) asWritten() results.Method {
	return results.Method{Name: c.name, Kinds: kindNames(c.kinds()), Options: slices.Clone(c.written)}
}
