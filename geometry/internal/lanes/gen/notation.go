package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

// Arithmetic on vectors, in the order of the formula. Each returns a new
// register; the last operand may be in memory.
var add, sub, mul, div = binary(VADDPD), binary(VSUBPD), binary(VMULPD), binary(VDIVPD)
var and, or, addBits, subBits = binary(VANDPD), binary(VORPD), binary(VPADDQ), binary(VPSUBQ)

func binary(instruction func(...Op)) func(a, b Op) Op {
	return func(a, b Op) Op {
		r := vector()
		instruction(b, a, r)
		return r
	}
}

func addProduct(dst, a, b Op) { VFMADD231PD(b, a, dst) }
func subProduct(dst, a, b Op) { VFNMADD231PD(b, a, dst) }
func set(dst, src Op)         { VMOVUPD(src, dst) }

func load(src Op) Op {
	r := vector()
	set(r, src)
	return r
}

func broadcast(src Op) Op {
	r := vector()
	VBROADCASTSD(src, r)
	return r
}

func zero() Op {
	r := vector()
	VXORPD(r, r, r)
	return r
}

func sqrt(a Op) Op {
	r := vector()
	VSQRTPD(a, r)
	return r
}

const signBit = 1 << 63

// withSign returns the non-negative a with the sign of b.
func withSign(a, b Op) Op { return or(a, and(bits(signBit), b)) }

// Integers are addresses, or offsets in bytes.

func pointer(name string) reg.Register { return Load(Param(name).Base(), GP64()) }

// scaled returns an integer parameter times unit.
func scaled(name string, unit int) reg.Register {
	r := Load(Param(name), GP64())
	IMUL3Q(U32(unit), r, r)
	return r
}

// plus returns a new register holding the sum of its arguments.
func plus(first Op, rest ...Op) reg.Register {
	r := GP64()
	MOVQ(first, r)
	for _, term := range rest {
		ADDQ(term, r)
	}
	return r
}

// vectors is the size of n vectors.
func vectors(n int) Op { return I32(n * size) }

// local moves an integer to the stack, for want of registers.
func local(r Op) Mem {
	m := AllocLocal(8)
	MOVQ(r, m)
	return m
}

// at addresses base + offset, and further by a number of vectors.
func at(base, offset reg.Register, further int) Mem {
	if offset == nil {
		return Mem{Base: base, Disp: further * size}
	}
	return Mem{Base: base, Index: offset, Scale: 1, Disp: further * size}
}

// each runs body for i = from, from + step vectors, …, stopping before it
// reaches to. A negative step counts down.
func each(from, to Op, step int, body func(i reg.Register)) {
	more, finished := JL, JGE
	if step < 0 {
		more, finished = JG, JLE
	}
	i, top, end := plus(from), label("loop"), label("end")
	CMPQ(i, to)
	finished(LabelRef(end))
	Label(top)
	body(i)
	ADDQ(vectors(step), i)
	if to != vectors(0) {
		CMPQ(i, to)
	}
	more(LabelRef(top))
	Label(end)
}

// upTo is each from 0 in single steps.
func upTo(to Op, body func(i reg.Register)) { each(vectors(0), to, 1, body) }

// when runs body if flags has any bit of mask.
func when(flags Op, mask int, body func()) {
	skip := label("skip")
	TESTQ(U32(mask), flags)
	JE(LabelRef(skip))
	body()
	Label(skip)
}
