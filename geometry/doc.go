// Package geometry is the affine-invariant geometry of symmetric positive
// definite (SPD) matrices, with the derivatives that learning on them needs.
//
// Results go into a caller's dst, as in gonum: an empty dst is given the right
// size, any other must have it already, and dst may be one of the arguments.
// Mismatched sizes are a programming error and panic.
//
// Arguments are taken to be SPD unless a function says otherwise; Condition
// and Check are the gate for matrices from outside. An eigenvalue that rounding
// has taken to zero or below is treated as the smallest that can be resolved,
// so finite arguments give finite results. NaN gives NaN.
//
// The arithmetic runs on vector kernels, several matrices at a time; see Kernel.
// Results are reproducible to the bit on one kernel, and agree between kernels
// to rounding. Eigenvectors are good to 1e-10 at worst, and usually to 1e-13.
//
// Functions are safe for concurrent use. A Spectrum or a Batch is not, while it
// is being changed.
package geometry
