package model

import "context"

// Settle does nothing: package settle has put in the winner's draws. Delete its calls.
func (*Draws) Settle(context.Context) error { return nil }
