// Package rules holds only tests. They read the project's own source, and hold it to the layers and the style that
// docs/architecture.md states.
package rules
