// Package docs embeds the pages of the manual that mcrun help shows.
package docs

import "embed"

// Files holds those pages. Which there are, and what they say, may change from release to release.
//
//go:embed methods.md laws.md estimates.md statistics.md processes.md labs.md
var Files embed.FS
