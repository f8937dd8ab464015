package pointset

import "math/bits"

// firstPrimes sieves up to a bound above count·(log count + log log count).
func firstPrimes(count int) []uint64 {
	primes := make([]uint64, 0, count)
	composite := make([]bool, count*bits.Len(uint(count))+2)
	for p := 2; len(primes) < count; p++ {
		if composite[p] {
			continue
		}
		primes = append(primes, uint64(p))
		for multiple := 2 * p; multiple < len(composite); multiple += p {
			composite[multiple] = true
		}
	}
	return primes
}

// primeFrom returns the least prime that is at least n ≥ 2.
func primeFrom(n uint64) uint64 {
	for divisor := uint64(2); divisor*divisor <= n; divisor++ {
		if n%divisor == 0 {
			return primeFrom(n + 1)
		}
	}
	return n
}
