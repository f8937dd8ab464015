// Package version names this release.
package version

// Number is shown by mcrun --version, in reports, and in the names of the archives of make dist.
const Number = "0.3.0"

// Numerics must be raised whenever the same file and seed would give other bits, or other warnings.
const Numerics = 3
