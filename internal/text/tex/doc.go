// Package tex handles the TeX that coursework uses. A formula passes through these steps:
//
//   - [At] finds it in prose, and [Restore] mends the backslashes that TOML has read as escapes.
//   - [Macros] replaces the commands that the author has defined.
//   - [Portable] rewrites it with the commands that GitHub knows: `\E|x|` becomes `\mathbb{E}\vert x\vert`.
//   - [MathML] converts that for a browser, and [Formula] for LaTeX.
//
// [Text] writes plain text for LaTeX. Most steps work on tokens, each of which is a command or a single character.
package tex
