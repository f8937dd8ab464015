// Package differential has only tests. They write random experiment files, and hold the engine against package
// reference on each.
//
// grammar_test.go has the formulas that may be written, and generate_test.go puts files together of them.
// A new function, law or shortcut needs a rule there, and the tests fail until it has one.
package differential
