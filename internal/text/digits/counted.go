package digits

// Counted writes a count with a noun whose plural ends in s: "1 draw", or "2,000 draws".
func Counted[T int | int64](count T, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return Count(int64(count)) + " " + noun + "s"
}
