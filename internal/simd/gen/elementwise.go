package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

var constants = map[uint32]Mem{}

// splat returns a vector in memory with these bits in every lane.
func splat(bits uint32) Mem {
	if _, ok := constants[bits]; !ok {
		constants[bits] = GLOBL(fmt.Sprintf("x%08x", bits), RODATA|NOPTR)
		for i := range 4 {
			DATA(8*i, U64(uint64(bits)<<32|uint64(bits)))
		}
	}
	return constants[bits]
}

func number(v float32) Mem { return splat(math.Float32bits(v)) }

// value returns, in a new register, the result of an instruction on the operands.
func value(instruction func(...Op), operands ...Op) reg.VecVirtual {
	v := YMM()
	instruction(append(operands, v)...)
	return v
}

func load(src Op) reg.VecVirtual { return value(VMOVUPS, src) }

// polynomial takes its coefficients from the highest power down.
func polynomial(x Op, coefficients ...float32) reg.VecVirtual {
	sum := load(number(coefficients[0]))
	for _, c := range coefficients[1:] {
		VFMADD213PS(number(c), x, sum)
	}
	return sum
}

// exp returns 2ⁿ·exp(r), for x = n·ln 2 + r ≤ 0. It goes no lower than exp(−60),
// so that later products stay clear of the slow subnormal numbers.
func exp(x Op) reg.VecVirtual {
	r := value(VMAXPS, x, load(number(-60))) // in this order a NaN stays one
	n := value(VMULPS, number(math.Log2E), r)
	VROUNDPS(U8(8), n, n)
	VFNMADD231PS(number(math.Ln2), n, r)
	scale := value(VPSLLD, U8(23), value(VPADDD, splat(127), value(VCVTPS2DQ, n)))
	return value(VMULPS, scale, polynomial(r, 1./720, 1./120, 1./24, 1./6, 1./2, 1, 1))
}

// gelu takes the normal tail from formula 26.2.17 of Abramowitz and Stegun.
func gelu(dst, in, slope Mem) {
	x, one := load(in), load(number(1))
	density := value(VMULPS, number(1/(math.Sqrt2*math.SqrtPi)), exp(value(VMULPS, x, value(VMULPS, number(-0.5), x))))
	t := value(VDIVPS, polynomial(value(VANDPS, splat(math.MaxInt32), x), 0.2316419, 1), one)
	tail := value(VMULPS, density, polynomial(t, 1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.319381530, 0))
	below := YMM()
	VBLENDVPS(x, tail, value(VSUBPS, tail, one), below)
	VMOVUPS(value(VMULPS, x, below), dst)
	VFMADD231PS(x, density, below)
	VMOVUPS(below, slope)
}

func elu(dst, in, slope Mem) {
	x, zero := load(in), zeros(1)[0]
	e := exp(value(VMINPS, x, zero))
	VMOVUPS(e, slope)
	VMOVUPS(value(VADDPS, value(VMAXPS, x, zero), value(VSUBPS, number(1), e)), dst)
}

// eachVector ends a kernel with a loop over its n values, which fill whole vectors.
func (p precision) eachVector(body func(offset reg.Register)) {
	end, offset := p.bytes("n"), GP64()
	XORQ(offset, offset)
	Label("loop")
	body(offset)
	ADDQ(U8(32), offset)
	CMPQ(offset, end)
	JLT(LabelRef("loop"))
	leave()
}

func (p precision) elementwise() {
	kernel := func(name, exported string, body func(dst, x, y Mem)) {
		p.function(name, "func(dst, x, y *T, n int)", "is "+exported+" on whole vectors.")
		dst, x, y := param("dst"), param("x"), param("y")
		p.eachVector(func(i reg.Register) { body(at(dst, i), at(x, i), at(y, i)) })
	}
	kernel("mul", "Mul", func(dst, x, y Mem) { VMOVUPS(value(VMULPS, y, load(x)), dst) })
	kernel("mulAdd", "MulAdd", func(dst, x, y Mem) {
		sum := load(dst)
		VFMADD231PS(y, load(x), sum)
		VMOVUPS(sum, dst)
	})
	kernel("max", "Max", func(dst, x, y Mem) { VMOVUPS(value(VMAXPS, y, load(x)), dst) })
	kernel("expBelow", "ExpBelow", func(dst, x, top Mem) { VMOVUPS(exp(value(VSUBPS, top, load(x))), dst) })
	kernel("elu", "ELU", elu)
	kernel("gelu", "GELU", gelu)
}

// spread returns a parameter in every lane.
func spread(name string) reg.VecVirtual { return value(VBROADCASTSS, paramAddress(name)) }

func (p precision) affine() {
	p.function("affine", "func(dst, x *T, n int, gain, offset T)", "is Affine on whole vectors.")
	dst, x, gain, offset := param("dst"), param("x"), spread("gain"), spread("offset")
	p.eachVector(func(i reg.Register) {
		v := load(at(x, i))
		VFMADD213PS(offset, gain, v)
		VMOVUPS(v, at(dst, i))
	})
}

func (p precision) dropout() {
	lanes := GLOBL("lanes", RODATA|NOPTR)
	for i := range 8 {
		DATA(4*i, U32(i))
	}
	p.function("dropout", "func(dst, x *T, n int, factor T, limit int32, key uint32)", "is Dropout on whole vectors.")
	dst, x, factor, limit := param("dst"), param("x"), spread("factor"), spread("limit")
	counter := value(VPADDD, lanes, spread("key"))
	p.eachVector(func(i reg.Register) {
		h := value(VPMULLD, splat(0x7feb352d), value(VXORPS, counter, value(VPSRLD, U8(16), counter)))
		h = value(VPMULLD, splat(0x846ca68b), value(VXORPS, h, value(VPSRLD, U8(15), h)))
		VPCMPGTD(limit, value(VPSRLD, U8(8), h), h)
		VMOVUPS(value(VMULPS, at(x, i), value(VANDPS, h, factor)), at(dst, i))
		VPADDD(splat(8), counter, counter)
	})
}
