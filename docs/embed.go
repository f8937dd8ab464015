// Package docs embeds the pages of the manual that mcrun help shows.
package docs

import "embed"

// Files holds those pages. Which there are, and what they say, may change from release to release.
//
//go:embed reference/methods.md reference/laws.md reference/estimates.md reference/statistics.md
//go:embed reference/processes.md reference/labs.md
var Files embed.FS
