// Package summary computes the statistics of one row of results from its trials.
//
// A trial is one independent repeat of a method, with n evaluations. A row is what R such trials say together about
// one quantity. In the simplest case the trials' estimates have the mean m and the standard deviation s, and
//
//	estimate = m     standard error = s/√R     interval = m ± t·s/√R
//
// with Student's t for R − 1 degrees of freedom. The trials 1, 2, 3 and 6 give 3 ± 3.18 × 1.08. All the rest of this
// package is for the cases in which that would mislead. It knows a method only by its trial.Traits.
//
// A row is made in these steps, between which package warning applies its rules:
//
//  1. NewRow pools the trials into the estimate (pool.go), and averages their diagnostics (details.go).
//  2. Measure adds the spread of one trial (spread.go), the standard error and the interval (stderror.go), and the
//     errors against an exact value (accuracy.go).
//  3. Compare sets it against the baseline method (compare.go).
//  4. FitRate and EstimateNeeded say how its error falls with n (rates.go, needed.go).
//  5. Test holds it against a claim of the file (expect.go).
//
// # Words
//
//   - A summand is what one draw adds to a mean: its weight times the integrand. A hit is a summand that is not 0.
//   - The spread across the trials is the standard deviation of their estimates. It assumes nothing, but is rough.
//   - A trial's own error is the standard error that it has computed from its own draws. See ownerror.go.
//   - A term is one summary in a formula, such as sd(x) in sd(x) / mean(x). See package estimand.
//   - An arm is the distance from an estimate to one end of its interval.
//   - An error bar is a standard error that is widened so that two of them hold the truth. See stats.ErrorBar.
//
// Arithmetic on what is undefined gives NaN, which is stored as null. Many conditions are therefore written as
// !(x > y), which unlike x <= y is true for NaN.
package summary
