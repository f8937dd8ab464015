// Package experiments embeds the gallery of example experiments.
package experiments

import "embed"

// Files holds the examples, their data, and in README.md their order. Which there are may change from release to
// release.
//
//go:embed *.toml *.csv *.md
var Files embed.FS
