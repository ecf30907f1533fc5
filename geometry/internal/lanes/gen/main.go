// Command gen writes package lanes' kernels for AVX2 with FMA and for AVX-512.
// Each follows the portable function of the same name, which explains it. This
// file holds all that differs between the two instruction sets.
package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

// The instruction set being written.
var (
	suffix string
	size   int // bytes in a vector
)

func main() {
	for _, isa := range []struct {
		suffix string
		size   int
	}{{"AVX2", 32}, {"AVX512", 64}} {
		suffix, size = isa.suffix, isa.size
		product("product", load)
		product("sharedProduct", broadcast)
		scaleRows()
		tridiagonalise()
		standardise()
		eigenvalues()
		gaps()
		eigenvectors()
		backTransform()
		logarithm()
		logSlopes()
	}
	GLOBL("constants", RODATA|NOPTR)
	for i, c := range constants {
		DATA(8*i, U64(c))
	}
	Generate()
}

func function(name, parameters string, body func()) {
	TEXT(name+suffix, NOSPLIT, "func("+parameters+")")
	labels = 0
	body()
	VZEROUPPER()
	RET()
}

func vector() reg.VecVirtual {
	if size == 64 {
		return ZMM()
	}
	return YMM()
}

// greater returns the mask of the lanes where a > b, which is false for NaN.
func greater(a, b Op) Op {
	const greaterOrdered = 0x1e
	var mask Op = vector()
	if size == 64 {
		mask = K()
	}
	VCMPPD(U8(greaterOrdered), b, a, mask)
	return mask
}

// replace sets dst to with in the lanes of mask.
func replace(dst, mask, with Op) {
	if size == 64 {
		VBLENDMPD(with, dst, mask, dst)
	} else {
		VBLENDVPD(mask, with, dst, dst)
	}
}

// jumpIfNone jumps if mask has no lane set.
func jumpIfNone(mask Op, to string) {
	if size == 64 {
		KORTESTB(mask, mask)
	} else {
		VTESTPD(mask, mask)
	}
	JE(LabelRef(to))
}

// shift moves each lane's bits right, or left if by is negative.
func shift(a Op, by int) Op {
	r := vector()
	if by > 0 {
		VPSRLQ(U8(by), a, r)
	} else {
		VPSLLQ(U8(-by), a, r)
	}
	return r
}

var constants []uint64

// bits returns a new vector with this bit pattern in each lane.
func bits(pattern uint64) Op {
	i := 0
	for i < len(constants) && constants[i] != pattern {
		i++
	}
	if i == len(constants) {
		constants = append(constants, pattern)
	}
	return broadcast(NewDataAddr(NewStaticSymbol("constants"), 8*i))
}

func number(x float64) Op { return bits(math.Float64bits(x)) }

var labels int

func label(name string) string {
	labels++
	return fmt.Sprint(name, labels)
}
