// Package calibration holds only tests. They repeat whole experiments over many seeds, and check that
// intervals cover, standard errors are the right size, and warnings and verdicts keep their stated rates.
package calibration
