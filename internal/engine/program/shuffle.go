package program

import "sync"

// Shuffle draws without replacement from the numbers 1 to count: each uniform gives one that has not come before.
//
// It is the shuffle of Fisher and Yates (as in Durstenfeld 1964). Think of a deck of cards. Draw k, counting from 0,
// picks one of the cards at the places from k on, and the card at place k moves into the gap.
func Shuffle(count int, uniforms []*Node) []*Node {
	kernel := func(args, results [][]float64) {
		s := shufflers.Get().(*shuffler)
		defer shufflers.Put(s)
		s.shuffle(count, args, results)
	}
	return applyGroup("shuffle", flatGroup, kernel, len(uniforms), uniforms)
}

const (
	// Up to maxDecks lanes take each draw together, so that the processor need not wait for a lane's own last draw.
	maxDecks = 32
	// Their decks have at most maxCards in all, which stay in the first-level cache.
	maxCards = 4096
)

// shuffler is the memory for shuffling several lanes together.
type shuffler struct {
	// decks has a deck for each lane, end to end.
	decks []int32
	// gaps has the place that each draw has taken its card from: for the first draw in all lanes, then for the second.
	gaps []int32
}

var shufflers = sync.Pool{New: func() any { return new(shuffler) }}

func (s *shuffler) shuffle(count int, uniforms, results [][]float64) {
	allLanes := len(uniforms[0])
	deckCount := max(1, min(maxDecks, maxCards/count, allLanes))
	s.gaps = resized(s.gaps, deckCount*len(results))
	s.decks = s.decks[:0]
	for range deckCount {
		for card := range count {
			s.decks = append(s.decks, int32(card+1))
		}
	}

	for first := 0; first < allLanes; first += deckCount {
		lanes := min(deckCount, allLanes-first)
		for k, result := range results {
			s.draw(count, k, uniforms[k][first:][:lanes], result[first:][:lanes])
		}
		s.restore(count, len(results), lanes)
	}
}

// draw takes draw k in each lane.
func (s *shuffler) draw(count, k int, uniforms, cards []float64) {
	decks := s.decks
	left := count - k
	cards = cards[:len(uniforms)]
	gaps := s.gaps[k*len(uniforms):][:len(uniforms)]
	for lane, u := range uniforms {
		offset := int(u * float64(left))
		if uint(offset) >= uint(left) { // one test for both ends
			offset = max(0, min(left-1, offset))
		}
		top := lane*count + k
		cards[lane] = float64(decks[top+offset])
		decks[top+offset] = decks[top]
		gaps[lane] = int32(k + offset)
	}
}

// restore puts the decks in order again. That costs the sample's size, not the population's.
func (s *shuffler) restore(count, draws, lanes int) {
	decks := s.decks
	for k := range draws {
		for lane, place := range s.gaps[k*lanes : (k+1)*lanes] {
			decks[lane*count+int(place)] = place + 1
		}
	}
}
