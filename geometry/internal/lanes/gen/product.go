package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

// These repeat package lanes', which cannot be imported before it is generated.
const (
	tileRows, tileColumns        = 4, 2
	formLower, formTriangular    = 1, 2
	formAdd                      = 4
	negligible, deflated         = 1e-290, 1e-19
	maxSweeps, nearLogarithms    = 12, 4e-3
	seed                         = 0x1p-200
	leastTop, relativeResolution = 0x1p-900, 0x1p-52
)

// fourRows returns a way to address four rows, a stride apart, from any base.
func fourRows(stride reg.Register) func(base reg.Register, row int) Mem {
	triple := plus(stride, stride, stride)
	return func(base reg.Register, row int) Mem {
		return []Mem{{Base: base}, at(base, stride, 0), {Base: base, Index: stride, Scale: 2}, at(base, triple, 0)}[row]
	}
}

// product keeps a tile of eight sums in registers, which is what two FMA units
// with a latency of four need, at six loads for every eight FMAs.
func product(name string, fetch func(Op) Op) {
	function(name, "c, a, b []float64, n, stride, aRow, aStep, bStep, bColumn, form int", func() {
		n, form, stride := local(scaled("n", size)), local(scaled("form", 1)), local(scaled("stride", 8))
		aRow, aStep, bStep, bColumn := scaled("aRow", 8), scaled("aStep", 8), scaled("bStep", 8), scaled("bColumn", 8)
		rowOfA := fourRows(aRow)
		aPanel, cPanel := local(pointer("a")), local(pointer("c"))
		// How far each factor moves, and the sum shortens, from one tile to the next.
		aSkip, bSkip, shorter := local(vectors(0)), local(plus(bColumn, bColumn)), local(vectors(0))
		when(form, formTriangular, func() {
			MOVQ(plus(aStep, aStep), aSkip)
			ADDQ(plus(bStep, bStep), bSkip)
			MOVQ(vectors(tileColumns), shorter)
		})
		each(vectors(0), n, tileRows, func(i reg.Register) {
			columns := plus(n)
			when(form, formLower, func() {
				end := plus(i, vectors(tileRows))
				CMPQ(end, columns)
				CMOVQLT(end, columns)
			})
			aTile, bTile, depth := plus(aPanel), pointer("b"), local(plus(n))
			each(vectors(0), local(columns), tileColumns, func(j reg.Register) {
				var sums [tileRows][tileColumns]Op
				tile := func(do func(sum, entry Op)) {
					c := plus(cPanel, j)
					for _, row := range sums {
						for column, sum := range row {
							do(sum, at(c, nil, column))
						}
						ADDQ(stride, c)
					}
				}
				for row := range sums {
					sums[row] = [tileColumns]Op{zero(), zero()}
				}
				a, b := plus(aTile), plus(bTile)
				steps := func(count int) {
					for range count {
						b0, b1 := load(at(b, nil, 0)), load(at(b, bColumn, 0))
						for row, sum := range sums {
							x := fetch(rowOfA(a, row))
							addProduct(sum[0], x, b0)
							addProduct(sum[1], x, b1)
						}
						ADDQ(aStep, a)
						ADDQ(bStep, b)
					}
				}
				each(depth, vectors(3), -4, func(reg.Register) { steps(4) })
				when(depth, 2*size, func() { steps(2) })
				when(depth, size, func() { steps(1) })
				when(form, formAdd, func() { tile(func(sum, entry Op) { VADDPD(entry, sum, sum) }) })
				tile(func(sum, entry Op) { set(entry, sum) })
				ADDQ(aSkip, aTile)
				ADDQ(bSkip, bTile)
				SUBQ(plus(shorter), depth)
			})
			ADDQ(plus(aRow, aRow, aRow, aRow), aPanel)
			ADDQ(plus(stride, stride, stride, stride), cPanel)
		})
	})
}

func scaleRows() {
	function("scaleRows", "dst, a, factors []float64, n, stride int", func() {
		dst, a, factors, n, stride := pointer("dst"), pointer("a"), pointer("factors"), scaled("n", size), scaled("stride", 8)
		upTo(n, func(i reg.Register) {
			factor := load(at(factors, i, 0))
			upTo(n, func(j reg.Register) { set(at(dst, j, 0), mul(factor, at(a, j, 0))) })
			ADDQ(stride, dst)
			ADDQ(stride, a)
		})
	})
}
