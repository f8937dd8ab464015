package labtext

// Block is CodeBlock.
//
//go:fix inline
type Block = CodeBlock
