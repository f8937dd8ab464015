package methods

var antithetic = kind{
	Name: "antithetic", Slot: pointsSlot,
	Summary: "Draws points in mirrored pairs, from the uniforms u and 1 − u. " +
		"Where the integrand rises or falls steadily, the errors of a pair partly cancel. Both halves count towards n.",
	Joins: "stratified",
	Build: part(func(d *recipe) { d.paired = true }),
}
