package labs

import "github.com/mcrun/mcrun/pkg/results"

// Digest is what lab.json records of a block's results.
func Digest(r *results.Results) string { return digestOf(r) }
