package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

func tridiagonalise() {
	function("tridiagonalise", "a, d, e, work []float64, n, stride int", func() {
		p, stride := pointer("work"), scaled("stride", 8)
		last, u := plus(scaled("n", size), vectors(-1)), plus(scaled("n", 1), I32(-1))
		IMULQ(stride, u)
		ADDQ(pointer("a"), u)
		set(at(pointer("e"), last, 0), zero())
		each(last, vectors(0), -1, func(i reg.Register) {
			set(at(pointer("d"), i, 0), load(at(u, i, 0)))
			squares := zero()
			upTo(i, func(k reg.Register) {
				x := load(at(u, k, 0))
				addProduct(squares, x, x)
			})
			norm := withSign(sqrt(squares), at(u, i, -1))
			pivot, tau := add(norm, at(u, i, -1)), zero()
			set(at(pointer("e"), i, -1), sub(zero(), norm))
			set(at(u, i, -1), pivot)
			replace(tau, greater(squares, number(negligible)), div(number(1), mul(norm, pivot)))
			set(at(u, i, 0), tau)

			inBlocks(pointer("a"), i, stride, func(b block) { b.multiply(u, p) })
			half := zero()
			upTo(i, func(j reg.Register) {
				pj := mul(tau, at(p, j, 0))
				set(at(p, j, 0), pj)
				addProduct(half, pj, at(u, j, 0))
			})
			half = mul(half, mul(tau, number(0.5)))
			inBlocks(pointer("a"), i, stride, func(b block) { b.update(u, p, half) })
			SUBQ(stride, u)
		})
		set(at(pointer("d"), nil, 0), load(at(pointer("a"), nil, 0)))
	})
}

// block is a few neighbouring rows of a lower triangle. Taken together they
// share their loads of u and p, and need fewer of the short loops.
type block struct {
	rows         int
	first, start reg.Register // the first row's index, as an offset, and its address
	rowOf        func(base reg.Register, row int) Mem
}

// inBlocks covers a's rows before end: the short ones singly, then the rest in fours.
func inBlocks(a, end, stride reg.Register, do func(block)) {
	single, rowOf := plus(end), fourRows(stride)
	ANDQ(vectors(3), single)
	upTo(single, func(j reg.Register) {
		do(block{1, j, a, rowOf})
		ADDQ(stride, a)
	})
	each(single, end, 4, func(j reg.Register) {
		do(block{4, j, a, rowOf})
		LEAQ(Mem{Base: a, Index: stride, Scale: 4}, a)
	})
}

// columns visits the columns left of the block's diagonal part, and returns a way to address that part.
func (b block) columns(do func(k reg.Register, entry func(row int) Mem)) (corner func(row, column int) Mem) {
	base := plus(b.start)
	upTo(b.first, func(k reg.Register) {
		do(k, func(row int) Mem { return b.rowOf(base, row) })
		ADDQ(vectors(1), base)
	})
	return func(row, column int) Mem { return b.rowOf(base, row).Offset(column * size) }
}

// multiply adds the block's share of A u to p.
func (b block) multiply(u, p reg.Register) {
	var us, sums []Op
	for row := range b.rows {
		us, sums = append(us, load(at(u, b.first, row))), append(sums, zero())
	}
	corner := b.columns(func(k reg.Register, entry func(int) Mem) {
		uk, pk := load(at(u, k, 0)), load(at(p, k, 0))
		for row := range b.rows {
			x := load(entry(row))
			addProduct(sums[row], x, uk)
			addProduct(pk, x, us[row])
		}
		set(at(p, k, 0), pk)
	})
	for row, sum := range sums {
		for column := range b.rows {
			addProduct(sum, us[column], corner(max(row, column), min(row, column)))
		}
		set(at(p, b.first, row), sum)
	}
}

// update turns the block's part of p into w = p − half · u, and subtracts u wᵀ + w uᵀ from its rows.
func (b block) update(u, p reg.Register, half Op) {
	var us, ws []Op
	for row := range b.rows {
		us, ws = append(us, load(at(u, b.first, row))), append(ws, load(at(p, b.first, row)))
		subProduct(ws[row], half, us[row])
		set(at(p, b.first, row), ws[row])
	}
	subtract := func(entry Mem, row int, uk, wk Op) {
		x := load(entry)
		subProduct(x, us[row], wk)
		subProduct(x, ws[row], uk)
		set(entry, x)
	}
	corner := b.columns(func(k reg.Register, entry func(int) Mem) {
		uk, wk := load(at(u, k, 0)), load(at(p, k, 0))
		for row := range b.rows {
			subtract(entry(row), row, uk, wk)
		}
	})
	for row := range b.rows {
		for column := range row + 1 {
			subtract(corner(row, column), row, us[column], ws[column])
		}
	}
}

// backTransform takes four rows at a time, so that each store has two FMAs.
func backTransform() {
	function("backTransform", "z, a []float64, n, stride int", func() {
		z, n, stride := pointer("z"), scaled("n", size), scaled("stride", 8)
		rowOf := fourRows(stride)
		each(vectors(0), n, tileRows, func(reg.Register) {
			u := pointer("a")
			c := [tileRows]Op{zero(), zero(), zero(), zero()}
			upTo(n, func(i reg.Register) {
				var dots [tileRows]Op
				next, entry := plus(u, stride), plus(z, i)
				last := load(at(next, i, 0))
				for row := range dots {
					dots[row] = mul(last, rowOf(entry, row))
				}
				MOVQ(z, entry)
				upTo(i, func(k reg.Register) {
					uk, nextK := load(at(u, k, 0)), load(at(next, k, 0))
					for row, dot := range dots {
						x := load(rowOf(entry, row))
						subProduct(x, c[row], uk)
						set(rowOf(entry, row), x)
						addProduct(dot, x, nextK)
					}
					ADDQ(vectors(1), entry)
				})
				tau := load(at(next, i, 1))
				for row, dot := range dots {
					VMULPD(tau, dot, c[row])
				}
				MOVQ(next, u)
			})
			LEAQ(Mem{Base: z, Index: stride, Scale: tileRows}, z)
		})
	})
}
