package summary

import "github.com/mcrun/mcrun/internal/trial"

// Agree is the old name of TrialsAgree.
//
//go:fix inline
func (r *Row) Agree() bool { return r.TrialsAgree() }

// Mean is the old name of MeanOverTrials.
//
//go:fix inline
func (r *Row) Mean(figure func(*trial.Outcome) float64) float64 { return r.MeanOverTrials(figure) }
