package main

import (
	"fmt"
	"strings"
)

// This file has the signatures of a kernel's function on slices, and of its assembly.

// variable is a parameter or a result, as Go declares it.
type variable struct {
	name   string
	goType string
}

func (v variable) isSlice() bool { return strings.HasPrefix(v.goType, "[]") }

// declare returns the list "a []float64, scale float64".
func declare(variables []variable) string {
	list := make([]string, len(variables))
	for i, v := range variables {
		list[i] = v.name + " " + v.goType
	}
	return strings.Join(list, ", ")
}

// namesOf returns the list "a, scale".
func namesOf(variables []variable) string {
	list := make([]string, len(variables))
	for i, v := range variables {
		list[i] = v.name
	}
	return strings.Join(list, ", ")
}

var goTypes = map[opcode]string{
	opColumn:     "[]float64",
	opWordColumn: "[]uint64",
	opScalar:     "float64",
	opWordScalar: "uint64",
}

// privateName starts the names of the kernel's unexported forms.
func (k *kernel) privateName() string { return strings.ToLower(k.name[:1]) + k.name[1:] }

// parameters are those of the function on slices.
func (k *kernel) parameters() []variable {
	var list []variable
	if k.result != nil {
		list = append(list, variable{"dst", "[]float64"})
	}
	for _, p := range k.params {
		list = append(list, variable{p.name, goTypes[p.op]})
	}
	return append(list, k.extraPointers()...)
}

// extraPointers are the parameters that are no values of the kernel.
func (k *kernel) extraPointers() []variable {
	var list []variable
	if k.table {
		list = append(list, variable{"table", "[]float64"})
	}
	if k.generates() {
		list = append(list, variable{"state", "*[4][8]uint64"})
	}
	if k.flags {
		list = append(list, variable{"flags", "[]byte"})
	}
	return list
}

// reductionResults are what a reduction returns. Any other kernel has none.
func (k *kernel) reductionResults() []variable {
	if !k.reduces() {
		return nil
	}
	var list []variable
	for _, v := range k.carried {
		list = append(list, variable{v.name, "float64"})
	}
	return list
}

// vectorParameters are those of the assembly. It works from element from on. Pointers and one length are far quicker to
// pass than slices.
func (k *kernel) vectorParameters() []variable {
	list := k.parameters()
	for i, v := range list {
		if v.isSlice() {
			list[i].goType = "*" + strings.TrimPrefix(v.goType, "[]")
		}
	}
	return append(list, variable{"length", "int"}, variable{"from", "int"})
}

// vectorResults are those of the assembly. done is where it has stopped. It stops early after rare lanes: bit i of rare
// stands for element done − rareLanes + i.
func (k *kernel) vectorResults() []variable {
	list := []variable{{"done", "int"}}
	if k.stops() {
		list = append(list, variable{"rare", "uint64"})
	}
	return append(list, k.reductionResults()...)
}

func (k *kernel) vectorSignature() string {
	return fmt.Sprintf("(%s) (%s)", declare(k.vectorParameters()), declare(k.vectorResults()))
}

// vectorCall passes the slices to the assembly.
func (k *kernel) vectorCall(from string) string {
	var args []string
	for _, v := range k.parameters() {
		if v.isSlice() {
			args = append(args, "unsafe.SliceData("+v.name+")")
		} else {
			args = append(args, v.name)
		}
	}
	return fmt.Sprintf("%sVector(%s, len(%s), %s)", k.privateName(), strings.Join(args, ", "), k.columns()[0], from)
}
