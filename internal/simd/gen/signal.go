package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

// These kernels fuse no multiplication with an addition, so that on amd64 they
// give the bits of the Go loops that they stand for.

func spread64(name string) reg.VecVirtual { return value(VBROADCASTSD, paramAddress(name)) }

func (p precision) decode() {
	p.function("decode", "func(dst *T, b *byte, n int, gain, bias T)", "is DecodeInt16 on whole vectors.")
	dst, b, gain, bias := param("dst"), param("b"), spread64("gain"), spread64("bias")
	p.eachVector(func(i reg.Register) {
		whole := XMM()
		VPMOVSXWD(Mem{Base: b}, whole)
		VMOVUPD(value(VADDPD, bias, value(VMULPD, gain, value(VCVTDQ2PD, whole))), at(dst, i))
		advance(8, b)
	})
}

func (p precision) rescale() {
	const lessOrdered = 0x11
	p.function("rescale", "func(x *T, n int, offset, scale, limit T) int", "is Rescale on whole vectors. It stops before one that fails.")
	x, left, offset, scale, limit := param("x"), param("n"), spread64("offset"), spread64("scale"), spread64("limit")
	while("loop", left, 4, func() {
		v, passed := load(Mem{Base: x}), GP32()
		VMOVMSKPD(value(VCMPPD, U8(lessOrdered), limit, value(VMULPD, v, v)), passed)
		CMPL(passed, U8(0b1111))
		JNE(LabelRef("loop_done"))
		VMOVUPD(value(VMULPD, scale, value(VSUBPD, offset, v)), Mem{Base: x})
		advance(32, x)
	})
	done := param("n")
	SUBQ(left, done)
	Store(done, ReturnIndex(0))
	leave()
}

func (p precision) changes() {
	const equalOrdered = 0
	p.function("changes", "func(x *T, n int) int", "is Changes on whole vectors of n + 1 values. It stops before one with a repeat.")
	x, left := param("x"), param("n")
	while("loop", left, 8, func() {
		same := func(at int) Op {
			return value(VCMPPD, U8(equalOrdered), Mem{Base: x, Disp: at + 8}, load(Mem{Base: x, Disp: at}))
		}
		repeats := value(VORPD, same(0), same(32))
		VTESTPD(repeats, repeats)
		JNE(LabelRef("loop_done"))
		advance(64, x)
	})
	done := param("n")
	SUBQ(left, done)
	Store(done, ReturnIndex(0))
	leave()
}

func (p precision) extremes() {
	const unordered = 3
	p.function("extremes", "func(x *T, n int, lo, hi *[4]T)", "is Range for each lane of whole vectors, but only lo shows a NaN.")
	x := param("x")
	lo, hi, missing := load(Mem{Base: x}), load(Mem{Base: x}), zeros(1)[0]
	to := [2]reg.Register{param("lo"), param("hi")}
	while("loop", param("n"), 4, func() {
		v := load(Mem{Base: x})
		VMINPD(v, lo, lo)
		VMAXPD(v, hi, hi)
		VORPD(value(VCMPPD, U8(unordered), v, v), missing, missing)
		advance(32, x)
	})
	VMOVUPD(value(VORPD, missing, lo), Mem{Base: to[0]}) // all ones is a NaN
	VMOVUPD(hi, Mem{Base: to[1]})
	leave()
}

// sections holds one signal in each lane.
func (p precision) sections() {
	p.function("sections", "func(x0, x1, x2, x3 *T, n int, coefficients *[9][4]T)", "is BandPassFour, given each coefficient in every lane.")
	rows := []reg.Register{param("x0"), param("x1"), param("x2"), param("x3")}
	table, end, i := param("coefficients"), p.bytes("n"), GP64()
	coefficient := func(k int) Mem { return Mem{Base: table, Disp: 32 * k} }
	w1, w2 := zeros(4), zeros(4)
	XORQ(i, i)
	Label("loop")
	v, upper := YMM(), XMM()
	for h, half := range []reg.Register{v.AsX(), upper} {
		VMOVSD(at(rows[2*h], i), half)
		VMOVHPD(at(rows[2*h+1], i), half, half)
	}
	VINSERTF128(U8(1), upper, v, v)
	for s := range 4 {
		w := value(VSUBPD, value(VMULPD, coefficient(s), w1[s]), value(VSUBPD, value(VMULPD, coefficient(4+s), w2[s]), v))
		v = value(VSUBPD, w2[s], w)
		VMOVUPD(w1[s], w2[s])
		VMOVUPD(w, w1[s])
	}
	VMULPD(coefficient(8), v, v)
	VEXTRACTF128(U8(1), v, upper)
	for h, half := range []reg.Register{v.AsX(), upper} {
		VMOVLPD(half, at(rows[2*h], i))
		VMOVHPD(half, at(rows[2*h+1], i))
	}
	ADDQ(U8(8), i)
	CMPQ(i, end)
	JLT(LabelRef("loop"))
	leave()
}
