// Command gen writes package simd's AVX2 and FMA kernels.
package main

import (
	"strings"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

// precision holds what differs between float32 and float64.
type precision struct {
	bits        string
	size, lanes int // bytes in a value, values in a vector

	broadcast, moveOne func(src, dst Op)
	maskMove, fmaOne   func(a, b, dst Op)
	add, mul, fma      func(...Op)
}

var ones Mem // 32 bytes of ones, then 32 of zeros

func main() {
	ones = GLOBL("ones", RODATA|NOPTR)
	for i := range 8 {
		DATA(8*i, I64(i/4-1))
	}
	for _, p := range []precision{
		{"32", 4, 8, two(VBROADCASTSS), two(VMOVSS), VMASKMOVPS, three(VFMADD231SS), VADDPS, VMULPS, VFMADD231PS},
		{"64", 8, 4, two(VBROADCASTSD), two(VMOVSD), VMASKMOVPD, three(VFMADD231SD), VADDPD, VMULPD, VFMADD231PD},
	} {
		p.dot()
		p.axpy()
		p.panel()
		p.dots()
		if p.size == 4 {
			p.elementwise()
			p.affine()
			p.dropout()
		} else {
			p.decode()
			p.rescale()
			p.changes()
			p.extremes()
			p.sections()
		}
	}
	Generate()
}

func two(f func(...Op)) func(a, b Op)      { return func(a, b Op) { f(a, b) } }
func three(f func(...Op)) func(a, b, c Op) { return func(a, b, c Op) { f(a, b, c) } }

// function begins a kernel; T in its signature stands for the precision.
func (p precision) function(name, signature, doc string) {
	TEXT(name+p.bits, NOSPLIT, strings.ReplaceAll(signature, "T", "float"+p.bits))
	Pragma("noescape")
	Doc(name + p.bits + " " + doc)
}

func param(name string) reg.Register { return Load(Param(name), GP64()) }

func paramAddress(name string) Mem {
	b, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return b.Addr
}

// bytes loads a parameter that counts values, as a count of bytes.
func (p precision) bytes(name string) reg.Register {
	r := param(name)
	IMUL3Q(U8(p.size), r, r)
	return r
}

// mask returns a vector that selects its first count bytes. It destroys count.
func mask(count reg.Register) reg.VecVirtual {
	table, m := GP64(), YMM()
	LEAQ(ones, table)
	NEGQ(count)
	VMOVUPS(Mem{Base: table, Index: count, Scale: 1, Disp: 32}, m)
	return m
}

func zeros(n int) []reg.VecVirtual {
	v := make([]reg.VecVirtual, n)
	for i := range v {
		v[i] = YMM()
		VXORPS(v[i], v[i], v[i])
	}
	return v
}

func clone(r Op) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

func at(base, index reg.Register) Mem { return Mem{Base: base, Index: index, Scale: 1} }

// while repeats body as long as step can be taken from count.
func while(label string, count reg.Register, step int, body func()) {
	CMPQ(count, U32(step))
	JLT(LabelRef(label + "_done"))
	Label(label)
	body()
	SUBQ(U32(step), count)
	CMPQ(count, U32(step))
	JGE(LabelRef(label))
	Label(label + "_done")
}

func advance(bytes int, pointers ...reg.Register) {
	for _, p := range pointers {
		ADDQ(U32(bytes), p)
	}
}

func leave() {
	VZEROUPPER()
	RET()
}
