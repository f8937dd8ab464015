package main

import (
	"encoding/binary"
	"fmt"
	"strings"
)

// This file emits a kernel's loops for arm64. avo knows only x86, so it writes the text itself. neonops.go has the instructions.

// The general registers. Those of the columns count up from R0, and each points at the element in hand.
const (
	armState, armRow, armOtherRow = "R12", "R13", "R14" // the first holds the table or the flags too
	armPool, armIndex, armLength  = "R15", "R16", "R17"
	armScratch, armRare           = "R19", "R20"
)

// arm is the emitter for NEON.
type arm struct {
	*strings.Builder
	pool     *pool
	pointers map[string]string
	// arguments has the offset of each parameter and result.
	arguments map[string]int
}

func (a *arm) line(format string, args ...any) { fmt.Fprintf(a, "\t"+format+"\n", args...) }

func (a *arm) argument(name string) string { return fmt.Sprintf("%s+%d(FP)", name, a.arguments[name]) }

// layOut finds the offsets of the signature's names, and returns the size of them all.
func (a *arm) layOut(signature string) (size int) {
	for declared := range strings.SplitSeq(strings.ReplaceAll(strings.Trim(signature, "()"), ") (", ", "), ", ") {
		name, _, _ := strings.Cut(declared, " ")
		a.arguments[name], size = size, size+8
	}
	return size
}

func (k *kernel) assembleNEON(out *strings.Builder, constants *pool) {
	a := &arm{Builder: out, pool: constants, pointers: map[string]string{}, arguments: map[string]int{}}
	f := &frame{kernel: k, target: neon, emit: a}
	size, bodies, flags := a.layOut(k.vectorSignature()), f.loops(), "NOSPLIT, $0"
	if f.homes > 0 {
		flags = fmt.Sprint("$", 8+16*f.homes)
	}
	fmt.Fprintf(out, "\n// func %sNEON%s\nTEXT ·%[1]sNEON(SB), %[3]s-%[4]d\n", k.private(), k.vectorSignature(), flags, size)
	a.line("MOVD $constants<>(SB), %s", armPool)
	a.line("MOVD %s, %s", a.argument("from"), armIndex)
	a.line("MOVD %s, %s", a.argument("length"), armLength)
	for i, name := range k.columns() {
		a.pointers[name] = fmt.Sprint("R", i)
		a.line("MOVD %s, R%d", a.argument(name), i)
		a.line("ADD %s<<3, R%d", armIndex, i)
	}
	switch {
	case k.table:
		a.line("MOVD %s, %s", a.argument("table"), armState)
	case k.generates():
		a.line("MOVD %s, %s", a.argument("state"), armState)
	case k.flags:
		a.line("MOVD %s, %s", a.argument("flags"), armState)
	}
	if k.rare != nil {
		a.line("MOVD ZR, %s", armRare)
		a.three(eor, rareBits, rareBits, rareBits)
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

func (a *arm) loop(b *body) {
	label, stride := fmt.Sprint("by", b.copies), b.copies*b.width
	run(b.before)
	a.line("B %sTest", label)
	fmt.Fprintf(a, "%s:\n", label)
	run(b.within)
	for _, name := range b.columns() {
		a.line("ADD $%d, %s", 8*stride, a.pointers[name])
	}
	a.line("ADD $%d, %s", stride, armIndex)
	if b.rare != nil {
		a.two(addPair, first, rareBits)
		a.line("FMOVD F%d, %s", first.index, armRare)
	}
	if b.flags {
		a.line("LSR $%d, %s", rareLanes-partialLanes, armRare)
		a.line("MOVH.P %s, %d(%s)", armRare, partialLanes/8, armState)
		a.three(eor, rareBits, rareBits, rareBits)
	}
	if b.stops() {
		a.line("CBNZ %s, end", armRare)
	}
	fmt.Fprintf(a, "%sTest:\n", label)
	a.line("ADD $%d, %s, %s", stride, armIndex, armScratch)
	a.line("CMP %s, %s", armLength, armScratch)
	a.line("BLE %s", label)
	run(b.after)
}

func (a *arm) loadAt(offset int, base string, to register) {
	a.line("FMOVQ %d(%s), F%d", offset, base, to.index)
}

func (a *arm) storeAt(from register, offset int, base string) {
	a.line("FMOVQ F%d, %d(%s)", from.index, offset, base)
}

func (a *arm) load(column string, c int, to register)    { a.loadAt(16*c, a.pointers[column], to) }
func (a *arm) store(from register, column string, c int) { a.storeAt(from, 16*c, a.pointers[column]) }
func (a *arm) spill(from register, home int)             { a.storeAt(from, 16+16*home, "RSP") }
func (a *arm) reload(home int, to register)              { a.loadAt(16+16*home, "RSP", to) }

func (a *arm) loadState(word uint64, c int, to register) {
	a.loadAt(8*stateLanes*int(word)+16*c, armState, to)
}
func (a *arm) storeState(from register, word uint64, c int) {
	a.storeAt(from, 8*stateLanes*int(word)+16*c, armState)
}

// broadcast takes a constant with one load, for the pool holds each twice.
func (a *arm) broadcast(v *value, to register) {
	if v.name == "" {
		a.loadAt(a.pool.offset(v, 2), armPool, to)
		return
	}
	a.line("MOVD $%s, %s", a.argument(v.name), armScratch)
	a.line("VLD1R (%s), [V%d.D2]", armScratch, to.index)
}

// laneBits has, for each position, the bit of each of two lanes.
var laneBits = map[int]*value{}

func (a *arm) noteRare(mask register, position int) {
	if laneBits[position] == nil {
		bits := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, 1<<position), 2<<position)
		laneBits[position] = &value{op: opPattern, pattern: [16]byte(bits)}
	}
	a.broadcast(laneBits[position], first)
	a.three(insertIf, rareBits, mask, first)
}

func (a *arm) locateRows(index register, _ int) {
	for lane, row := range []string{armRow, armOtherRow} {
		a.line("VMOV V%d.D[%d], %s", index.index, lane, row)
		a.line("ADD %s<<3, %s, %[1]s", row, armState)
	}
}

func (a *arm) loadPairs(entry uint64, halves [2]register) {
	a.loadAt(8*int(entry), armRow, halves[0])
	a.loadAt(8*int(entry), armOtherRow, halves[1])
}

func (a *arm) unzip(second bool, halves [2]register, dst register) {
	a.three(map[bool]encoding{false: zip1, true: zip2}[second], dst, halves[0], halves[1])
}

func (a *arm) mergeLanes(v *value, own []register) {
	join := func(into, other register) { a.compute(apply(v.merge, v, v), []register{into, other}, into) }
	for count := len(own) / 2; count > 0; count /= 2 {
		for i := range count {
			join(own[i], own[i+count])
		}
	}
	a.three(zip2, own[1], own[0], own[0])
	join(own[0], own[1])
	a.line("FMOVD F%d, %s", own[0].index, a.argument(v.name))
}

// neonFile returns the assembly of all the kernels.
func neonFile() string {
	var out strings.Builder
	constants := &pool{offsets: map[*value]int{}}
	out.WriteString(header + "#include \"textflag.h\"\n")
	for _, k := range kernels {
		k.assembleNEON(&out, constants)
	}
	out.WriteString("\n")
	for i, bits := range constants.words {
		fmt.Fprintf(&out, "DATA constants<>+%d(SB)/8, $%#016x\n", 8*i, bits)
	}
	fmt.Fprintf(&out, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", 8*len(constants.words))
	return out.String()
}
