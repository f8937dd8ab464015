package main

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
)

// This file emits a kernel's loops for arm64. avo knows only x86, so it writes the text itself. neonops.go has the
// instructions.

// The general registers. Those of the columns count up from R0, and each points at the element in hand.
const (
	armExtra    = "R12" // points to the table, the state or the flags
	armRow      = "R13" // of the table, for the first lane
	armOtherRow = "R14" // and for the second
	armPool     = "R15"
	armIndex    = "R16"
	armLength   = "R17"
	armScratch  = "R19"
	armRare     = "R20"
)

// neonBytes is the size of a vector register.
const neonBytes = 16

// arm is the emitter for NEON.
type arm struct {
	*strings.Builder
	pool *pool
	// pointers has the register of each column.
	pointers map[string]string
	// arguments has the offset of each parameter and result.
	arguments map[string]int
}

func (a *arm) line(format string, args ...any) { fmt.Fprintf(a, "\t"+format+"\n", args...) }

func (a *arm) argument(name string) string { return fmt.Sprintf("%s+%d(FP)", name, a.arguments[name]) }

func (k *kernel) assembleNEON(out *strings.Builder, constants *pool) {
	a := &arm{Builder: out, pool: constants, pointers: map[string]string{}, arguments: map[string]int{}}
	for i, v := range slices.Concat(k.vectorParameters(), k.vectorResults()) {
		a.arguments[v.name] = wordBytes * i
	}
	f := &frame{kernel: k, target: neon, emit: a}
	bodies := f.loops()

	frameSize := "NOSPLIT, $0"
	if f.stackSlots > 0 {
		frameSize = fmt.Sprint("$", wordBytes+neonBytes*f.stackSlots)
	}
	fmt.Fprintf(out, "\n// func %sNEON%s\n", k.privateName(), k.vectorSignature())
	fmt.Fprintf(out, "TEXT ·%sNEON(SB), %s-%d\n", k.privateName(), frameSize, wordBytes*len(a.arguments))
	a.line("MOVD $constants<>(SB), %s", armPool)
	a.line("MOVD %s, %s", a.argument("from"), armIndex)
	a.line("MOVD %s, %s", a.argument("length"), armLength)
	for i, name := range k.columns() {
		a.pointers[name] = fmt.Sprint("R", i)
		a.line("MOVD %s, R%d", a.argument(name), i)
		a.line("ADD %s<<3, R%d", armIndex, i)
	}
	for _, extra := range k.extraPointers() { // no kernel has two
		a.line("MOVD %s, %s", a.argument(extra.name), armExtra)
	}
	if k.rare != nil {
		a.line("MOVD ZR, %s", armRare)
		a.binary(eor, rareBits, rareBits, rareBits)
	}

	for _, b := range bodies {
		a.loop(b)
	}
	if k.stops() {
		out.WriteString("end:\n")
		a.line("MOVD %s, %s", armRare, a.argument("rare"))
	}
	a.line("MOVD %s, %s", armIndex, a.argument("done"))
	a.line("RET")
}

// loop repeats a body while so many elements are left.
func (a *arm) loop(b *body) {
	label := fmt.Sprint("by", b.copies)
	stride := b.copies * b.width

	b.before.write()
	a.line("B %sTest", label)
	fmt.Fprintf(a, "%s:\n", label)
	b.iteration.write()
	for _, name := range b.columns() {
		a.line("ADD $%d, %s", wordBytes*stride, a.pointers[name])
	}
	a.line("ADD $%d, %s", stride, armIndex)
	if b.rare != nil {
		a.unary(addPair, scratchA, rareBits)
		a.line("FMOVD F%d, %s", scratchA.index, armRare)
	}
	if b.flags {
		a.line("LSR $%d, %s", rareLanes-partialLanes, armRare)
		a.line("MOVH.P %s, %d(%s)", armRare, partialLanes/8, armExtra)
		a.binary(eor, rareBits, rareBits, rareBits)
	}
	if b.stops() {
		a.line("CBNZ %s, end", armRare)
	}

	fmt.Fprintf(a, "%sTest:\n", label)
	a.line("ADD $%d, %s, %s", stride, armIndex, armScratch)
	a.line("CMP %s, %s", armLength, armScratch)
	a.line("BLE %s", label)
	b.after.write()
}

func (a *arm) loadAt(offset int, base string, to register) {
	a.line("FMOVQ %d(%s), F%d", offset, base, to.index)
}

func (a *arm) storeAt(from register, offset int, base string) {
	a.line("FMOVQ F%d, %d(%s)", from.index, offset, base)
}

func (a *arm) load(column string, c int, to register) { a.loadAt(neonBytes*c, a.pointers[column], to) }
func (a *arm) store(from register, column string, c int) {
	a.storeAt(from, neonBytes*c, a.pointers[column])
}
func (a *arm) spill(from register, stackSlot int) { a.storeAt(from, stackOffset(stackSlot), "RSP") }
func (a *arm) reload(stackSlot int, to register)  { a.loadAt(stackOffset(stackSlot), "RSP", to) }

// stackOffset leaves room for the link register, and keeps the slots aligned.
func stackOffset(stackSlot int) int { return neonBytes * (1 + stackSlot) }

func (a *arm) loadState(word uint64, c int, to register) {
	a.loadAt(wordBytes*stateLanes*int(word)+neonBytes*c, armExtra, to)
}
func (a *arm) storeState(from register, word uint64, c int) {
	a.storeAt(from, wordBytes*stateLanes*int(word)+neonBytes*c, armExtra)
}

// broadcast takes a constant with one load, for the pool holds each twice.
func (a *arm) broadcast(v *value, to register) {
	if v.name == "" {
		a.loadAt(a.pool.add(v, 2), armPool, to)
		return
	}
	a.line("MOVD $%s, %s", a.argument(v.name), armScratch)
	a.line("VLD1R (%s), [V%d.D2]", armScratch, to.index)
}

// laneBits has, for each position, the bit of each of two lanes.
var laneBits = map[int]*value{}

func (a *arm) noteRare(mask register, position int) {
	if laneBits[position] == nil {
		bits := binary.LittleEndian.AppendUint64(nil, 1<<position)
		bits = binary.LittleEndian.AppendUint64(bits, 2<<position)
		laneBits[position] = &value{op: opPattern, pattern: [16]byte(bits)}
	}
	a.broadcast(laneBits[position], scratchA)
	a.binary(insertIf, rareBits, mask, scratchA)
}

func (a *arm) locateRows(index register, _ int) {
	for lane, row := range []string{armRow, armOtherRow} {
		a.line("VMOV V%d.D[%d], %s", index.index, lane, row)
		a.line("ADD %s<<3, %s, %[1]s", row, armExtra)
	}
}

func (a *arm) loadPairs(entry uint64, halves [2]register) {
	a.loadAt(wordBytes*int(entry), armRow, halves[0])
	a.loadAt(wordBytes*int(entry), armOtherRow, halves[1])
}

func (a *arm) unzip(second bool, halves [2]register, dst register) {
	zip := zip1
	if second {
		zip = zip2
	}
	a.binary(zip, dst, halves[0], halves[1])
}

func (a *arm) mergeLanes(v *value, copies []register) {
	join := func(into, other register) { a.compute(apply(v.merge, v, v), []register{into, other}, into) }
	for count := len(copies) / 2; count > 0; count /= 2 {
		for i := range count {
			join(copies[i], copies[i+count])
		}
	}
	a.binary(zip2, copies[1], copies[0], copies[0])
	join(copies[0], copies[1])
	a.line("FMOVD F%d, %s", copies[0].index, a.argument(v.name))
}

// neonFile returns the assembly of all the kernels.
func neonFile() string {
	var out strings.Builder
	constants := newPool()
	out.WriteString(header + "#include \"textflag.h\"\n")
	for _, k := range kernels {
		k.assembleNEON(&out, constants)
	}
	out.WriteString("\n")
	for i, bits := range constants.words {
		fmt.Fprintf(&out, "DATA constants<>+%d(SB)/8, $%#016x\n", wordBytes*i, bits)
	}
	fmt.Fprintf(&out, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", wordBytes*len(constants.words))
	return out.String()
}
