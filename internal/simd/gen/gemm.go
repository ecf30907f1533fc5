package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

// rowsFrom returns pointers to n rows. Those past the count repeat the last, so
// a short tile computes that row twice and needs no code of its own.
func rowsFrom(first, stride, count Op, n int) []reg.Register {
	rows := []reg.Register{clone(first)}
	for i := 1; i < n; i++ {
		next := clone(stride)
		ADDQ(rows[i-1], next)
		CMPQ(count, U8(i))
		CMOVQLE(rows[i-1], next)
		rows = append(rows, next)
	}
	return rows
}

// local keeps a stride in bytes on the stack, for want of registers.
func (p precision) local(name string) Mem {
	m := AllocLocal(8)
	MOVQ(p.bytes(name), m)
	return m
}

// finish stores alpha·sums + beta·C, under a mask if there is one. It reads all
// of C's tile before writing any, because rows may repeat.
func (p precision) finish(label string, sums []reg.VecVirtual, c []Mem, m reg.VecVirtual, half bool) {
	view := func(v reg.VecVirtual) Op {
		if half {
			return v.AsX()
		}
		return v
	}
	move := func(src, dst Op) {
		if m == nil {
			VMOVUPS(src, dst)
		} else {
			p.maskMove(src, view(m), dst)
		}
	}
	factor, old, bits := YMM(), YMM(), GP64()
	p.broadcast(paramAddress("alpha"), factor)
	for _, s := range sums {
		p.mul(view(factor), view(s), view(s))
	}
	p.broadcast(paramAddress("beta"), factor)
	VMOVQ(factor.AsX(), bits)
	SHLQ(U8(65-8*p.size), bits) // all but the sign
	TESTQ(bits, bits)
	JZ(LabelRef(label + "_store"))
	for i, s := range sums {
		move(c[i], view(old))
		p.fma(view(old), view(factor), view(s))
	}
	Label(label + "_store")
	for i, s := range sums {
		move(view(s), c[i])
	}
}

// nextRows steps a and c down by n rows and loops while any remain.
func nextRows(label string, n int, m, a, c reg.Register, lda, ldc Mem) {
	step := GP64()
	IMUL3Q(U8(n), lda, step)
	ADDQ(step, a)
	IMUL3Q(U8(n), ldc, step)
	ADDQ(step, c)
	SUBQ(U8(n), m)
	JGT(LabelRef(label))
	leave()
}

// panel holds a tile of C, 4 rows by up to 3 vectors, in registers, and adds to
// it one row of B at a time, times a broadcast column of A.
func (p precision) panel() {
	p.function("panel", "func(m, n, k int, alpha T, a *T, aRow, aStep int, b *T, ldb int, beta T, c *T, ldc int)",
		"multiplies by a B whose n columns fill 1, 2 or 3 vectors, or part of one.")
	m, a, c := param("m"), param("a"), param("c")
	aRow, ldc, aStep, ldb := p.local("aRow"), p.local("ldc"), p.bytes("aStep"), p.bytes("ldb")
	for vectors := 1; vectors <= 3; vectors++ {
		CMPQ(paramAddress("n"), U8(vectors*p.lanes))
		JEQ(LabelRef(fmt.Sprint("tile", vectors)))
	}
	partial := mask(p.bytes("n"))
	for vectors := range 4 {
		label, width := fmt.Sprint("tile", vectors), max(vectors, 1)
		Label(label)
		sums, rows := zeros(4*width), rowsFrom(a, aRow, m, 4)
		b, k, column := param("b"), param("k"), GP64()
		XORQ(column, column)
		Label(label + "_step")
		var loaded []reg.VecVirtual
		for j := range width {
			loaded = append(loaded, YMM())
			if partial != nil {
				p.maskMove(Mem{Base: b}, partial, loaded[j])
			} else {
				VMOVUPS(Mem{Base: b, Disp: 32 * j}, loaded[j])
			}
		}
		for i, row := range rows {
			v := YMM()
			p.broadcast(at(row, column), v)
			for j := range width {
				p.fma(loaded[j], v, sums[i*width+j])
			}
		}
		ADDQ(aStep, column)
		ADDQ(ldb, b)
		DECQ(k)
		JNZ(LabelRef(label + "_step"))

		var tile []Mem
		for _, row := range rowsFrom(c, ldc, m, 4) {
			for j := range width {
				tile = append(tile, Mem{Base: row, Disp: 32 * j})
			}
		}
		p.finish(label, sums, tile, partial, false)
		nextRows(label, 4, m, a, c, aRow, ldc)
		partial = nil
	}
}

// dots takes the dot products of 2 rows of A with 4 rows of B at once.
func (p precision) dots() {
	p.function("dots", "func(m, n, k int, alpha T, a *T, lda int, b *T, ldb int, beta T, c *T, ldc int)",
		"multiplies by the transpose of a B that has at most 4 rows.")
	m, a, c, lda, ldc := param("m"), param("a"), param("c"), p.local("lda"), p.local("ldc")
	bRows := rowsFrom(param("b"), p.bytes("ldb"), param("n"), 4)
	whole, rest := p.bytes("k"), GP64()
	MOVQ(whole, rest)
	ANDQ(I8(-32), whole)
	SUBQ(whole, rest)
	tail := mask(rest)

	Label("tile")
	sums, aRows, column := zeros(8), rowsFrom(a, lda, m, 2), GP64()
	step := func(load func(src Mem, dst Op)) {
		u := []reg.VecVirtual{YMM(), YMM()}
		load(at(aRows[0], column), u[0])
		load(at(aRows[1], column), u[1])
		for j, row := range bRows {
			v := YMM()
			load(at(row, column), v)
			p.fma(v, u[0], sums[j])
			p.fma(v, u[1], sums[4+j])
		}
	}
	XORQ(column, column)
	TESTQ(whole, whole)
	JZ(LabelRef("tail"))
	Label("step")
	step(func(src Mem, dst Op) { VMOVUPS(src, dst) })
	ADDQ(U8(32), column)
	CMPQ(column, whole)
	JLT(LabelRef("step"))
	Label("tail")
	VTESTPS(tail, tail)
	JZ(LabelRef("reduce"))
	step(func(src Mem, dst Op) { p.maskMove(src, tail, dst) })

	Label("reduce")
	totals := []reg.VecVirtual{p.totals(sums[:4]), p.totals(sums[4:])}
	cRows := rowsFrom(c, ldc, m, 2)
	tile := []Mem{{Base: cRows[0]}, {Base: cRows[1]}}
	CMPQ(paramAddress("n"), U8(4))
	JLT(LabelRef("partial"))
	p.finish("full", totals, tile, nil, p.size == 4)
	JMP(LabelRef("next"))
	Label("partial")
	p.finish("partial", totals, tile, mask(p.bytes("n")), p.size == 4)
	Label("next")
	nextRows("tile", 2, m, a, c, lda, ldc)
}

// totals returns the sums of four vectors as the first four values of one.
func (p precision) totals(v []reg.VecVirtual) reg.VecVirtual {
	if p.size == 4 {
		VHADDPS(v[1], v[0], v[0])
		VHADDPS(v[3], v[2], v[2])
		VHADDPS(v[2], v[0], v[0])
		VEXTRACTF128(U8(1), v[0], v[1].AsX())
	} else {
		VHADDPD(v[1], v[0], v[0])
		VHADDPD(v[3], v[2], v[2])
		VPERM2F128(U8(0x21), v[2], v[0], v[1])
		VBLENDPD(U8(0b1100), v[2], v[0], v[0])
	}
	p.add(v[1], v[0], v[0])
	return v[0]
}
