package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

func (p precision) dot() {
	p.function("dot", "func(x, y *T, n int) T", "returns the dot product of n values.")
	x, y, n := param("x"), param("y"), p.bytes("n")
	sums := zeros(4)
	for _, vectors := range []int{4, 1} {
		while(fmt.Sprint("by", vectors), n, 32*vectors, func() {
			for i := range vectors {
				v := YMM()
				VMOVUPS(Mem{Base: x, Disp: 32 * i}, v)
				p.fma(Mem{Base: y, Disp: 32 * i}, v, sums[i])
			}
			advance(32*vectors, x, y)
		})
	}
	m, u, v := mask(n), YMM(), YMM()
	p.maskMove(Mem{Base: x}, m, u)
	p.maskMove(Mem{Base: y}, m, v)
	p.fma(u, v, sums[1])
	p.add(sums[1], sums[0], sums[0])
	p.add(sums[3], sums[2], sums[2])
	p.add(sums[2], sums[0], sums[0])
	total := p.fold(sums[0])
	if p.size == 4 {
		VHADDPS(total, total, total)
		VHADDPS(total, total, total)
	} else {
		VHADDPD(total, total, total)
	}
	VZEROUPPER()
	Store(total, ReturnIndex(0))
	RET()
}

// fold adds the two halves of v.
func (p precision) fold(v reg.VecVirtual) reg.VecVirtual {
	half := XMM()
	VEXTRACTF128(U8(1), v, half)
	p.add(v.AsX(), half, half)
	return half
}

func (p precision) axpy() {
	p.function("axpy", "func(alpha T, x, y *T, n int)", "adds alpha·x to y.")
	x, y, n, alpha := param("x"), param("y"), p.bytes("n"), YMM()
	p.broadcast(paramAddress("alpha"), alpha)
	for _, vectors := range []int{4, 1} {
		while(fmt.Sprint("by", vectors), n, 32*vectors, func() {
			for i := range vectors {
				v := YMM()
				VMOVUPS(Mem{Base: y, Disp: 32 * i}, v)
				p.fma(Mem{Base: x, Disp: 32 * i}, alpha, v)
				VMOVUPS(v, Mem{Base: y, Disp: 32 * i})
			}
			advance(32*vectors, x, y)
		})
	}
	while("tail", n, p.size, func() {
		v := XMM()
		p.moveOne(Mem{Base: y}, v)
		p.fmaOne(Mem{Base: x}, alpha.AsX(), v)
		p.moveOne(v, Mem{Base: y})
		advance(p.size, x, y)
	})
	leave()
}
