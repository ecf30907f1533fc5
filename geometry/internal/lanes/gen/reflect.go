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
		squares := zero()
		upTo(last, func(k reg.Register) {
			x := load(at(u, k, 0))
			addProduct(squares, x, x)
		})
		each(last, vectors(0), -1, func(i reg.Register) {
			set(at(pointer("d"), i, 0), load(at(u, i, 0)))
			norm := withSign(sqrt(squares), at(u, i, -1))
			pivot, tau := add(norm, at(u, i, -1)), zero()
			set(at(pointer("e"), i, -1), sub(zero(), norm))
			set(at(u, i, -1), pivot)
			replace(tau, greater(squares, number(negligible)), div(number(1), mul(norm, pivot)))
			set(at(u, i, 0), tau)

			half := zero()
			inBlocks(pointer("a"), i, stride, func(b block) { b.multiply(u, p, half) })
			VMULPD(mul(tau, number(0.5)), mul(half, tau), half)
			inBlocks(pointer("a"), i, stride, func(b block) { b.update(u, p, at(u, i, 0), half, squares) })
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

// multiply adds the block's share of A u to p, and of uᵀ A u to form.
func (b block) multiply(u, p reg.Register, form Op) {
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
	share := zero()
	for row, sum := range sums {
		inside := mul(us[0], corner(row, 0))
		for column := 1; column < b.rows; column++ {
			addProduct(inside, us[column], corner(max(row, column), min(row, column)))
		}
		VADDPD(sum, inside, inside)
		set(at(p, b.first, row), inside)
		addProduct(share, us[row], add(sum, inside))
	}
	VADDPD(share, form, form)
}

// update turns the block's part of p into w = τ p − half · u, and subtracts
// u wᵀ + w uᵀ from its rows. It sets squares to the squared norm of its last row
// left of the diagonal: that of the last block is the next reflection's.
func (b block) update(u, p reg.Register, tau Mem, half, squares Op) {
	var us, ws []Op
	VXORPD(squares, squares, squares)
	for row := range b.rows {
		us, ws = append(us, load(at(u, b.first, row))), append(ws, mul(load(at(p, b.first, row)), tau))
		subProduct(ws[row], half, us[row])
		set(at(p, b.first, row), ws[row])
	}
	subtract := func(entry Mem, row int, uk, wk Op, diagonal bool) {
		x := load(entry)
		subProduct(x, us[row], wk)
		subProduct(x, ws[row], uk)
		set(entry, x)
		if row == b.rows-1 && !diagonal {
			addProduct(squares, x, x)
		}
	}
	corner := b.columns(func(k reg.Register, entry func(int) Mem) {
		uk, wk := load(at(u, k, 0)), load(at(p, k, 0))
		for row := range b.rows {
			subtract(entry(row), row, uk, wk, false)
		}
	})
	for row := range b.rows {
		for column := range row + 1 {
			subtract(corner(row, column), row, us[column], ws[column], column == row)
		}
	}
}

// backTransform has each pass over two rows apply two reflections, and take the
// dot products with the next two: with one, loads and stores are the limit. The
// pass for i applies those in rows i − 1 and i of a, and the last is for n − 1.
// So the first is for 0, and applies nothing, or for 1, and changes a sign.
func backTransform() {
	function("backTransform", "z, a, scales, stretch, work []float64, n, stride int", func() {
		p := pass{u: pointer("a"), c: pointer("work"), stride: scaled("stride", 8), n: local(scaled("n", size))}
		p.rowOf = fourRows(p.stride)
		last := local(plus(p.n, vectors(-1)))
		first, z, sign := plus(last), pointer("z"), mul(load(at(p.u, p.stride, 0)), at(p.u, p.stride, 1))
		upTo(p.n, func(j reg.Register) {
			set(p.coefficient(j, 0, 0), zero())
			set(p.coefficient(j, 0, 1), mul(sign, at(z, nil, 0)))
			ADDQ(p.stride, z)
		})
		ANDQ(vectors(1), first)
		SUBQ(p.stride, p.u)
		when(first, size, func() { ADDQ(p.stride, p.u) })
		each(first, last, 2, p.withDots)
		p.withScales(plus(last))
	})
}

// pass is where backTransform has come to: u is the first of the two reflections.
type pass struct {
	u, c, stride reg.Register
	n            Mem
	rowOf        func(base reg.Register, row int) Mem
}

// coefficient addresses τ uᵀz for row j + r of z and one of the two reflections.
func (p pass) coefficient(j reg.Register, r, which int) Mem {
	return Mem{Base: p.c, Index: j, Scale: 2, Disp: (2*r + which) * size}
}

func (p pass) inPairs(body func(j reg.Register, rows [2]reg.Register)) {
	z := pointer("z")
	each(vectors(0), p.n, 2, func(j reg.Register) {
		body(j, [2]reg.Register{z, plus(z, p.stride)})
		LEAQ(Mem{Base: z, Index: p.stride, Scale: 2}, z)
	})
}

// reflect applies both reflections to the first i columns, and stores what use leaves of them.
func (p pass) reflect(i, j reg.Register, rows [2]reg.Register, use func(x [2]Op, k, column reg.Register)) {
	var c [2][2]Op
	for r := range c {
		c[r] = [2]Op{load(p.coefficient(j, r, 0)), load(p.coefficient(j, r, 1))}
	}
	column := plus(p.u)
	upTo(i, func(k reg.Register) {
		x := [2]Op{load(at(rows[0], k, 0)), load(at(rows[1], k, 0))}
		for which := range 2 {
			uk := load(p.rowOf(column, which))
			subProduct(x[0], c[0][which], uk)
			subProduct(x[1], c[1][which], uk)
		}
		use(x, k, column)
		set(at(rows[0], k, 0), x[0])
		set(at(rows[1], k, 0), x[1])
		ADDQ(vectors(1), column)
	})
}

func (p pass) withDots(i reg.Register) {
	// The shorter of the next two is made as long as the other by a zero in place of its τ.
	tail := plus(p.u, i)
	taus := [2]Op{load(p.rowOf(tail, 2).Offset(size)), load(p.rowOf(tail, 3).Offset(2 * size))}
	set(p.rowOf(tail, 2).Offset(size), zero())
	overlap, column := zero(), plus(p.u)
	upTo(plus(i, vectors(1)), func(reg.Register) {
		addProduct(overlap, load(p.rowOf(column, 2)), p.rowOf(column, 3))
		ADDQ(vectors(1), column)
	})
	p.inPairs(func(j reg.Register, rows [2]reg.Register) {
		var dots [2][2]Op // by row and reflection
		for r, row := range rows {
			x := load(at(row, i, 0))
			dots[r] = [2]Op{mul(x, p.rowOf(tail, 2)), mul(x, p.rowOf(tail, 3))}
			addProduct(dots[r][1], load(at(row, i, 1)), p.rowOf(tail, 3).Offset(size))
		}
		p.reflect(i, j, rows, func(x [2]Op, _, column reg.Register) {
			for which := range 2 {
				uk := load(p.rowOf(column, 2+which))
				addProduct(dots[0][which], x[0], uk)
				addProduct(dots[1][which], x[1], uk)
			}
		})
		for r, dot := range dots {
			VMULPD(taus[0], dot[0], dot[0])
			subProduct(dot[1], dot[0], overlap)
			set(p.coefficient(j, r, 0), dot[0])
			set(p.coefficient(j, r, 1), mul(taus[1], dot[1]))
		}
	})
	LEAQ(Mem{Base: p.u, Index: p.stride, Scale: 2}, p.u)
}

func (p pass) withScales(last reg.Register) {
	stretch := pointer("stretch")
	p.inPairs(func(j reg.Register, rows [2]reg.Register) {
		scales := [2]Op{load(at(pointer("scales"), j, 0)), load(at(pointer("scales"), j, 1))}
		p.reflect(last, j, rows, func(x [2]Op, k, _ reg.Register) {
			factor := load(at(stretch, k, 0))
			VMULPD(mul(scales[0], factor), x[0], x[0])
			VMULPD(mul(scales[1], factor), x[1], x[1])
		})
		for r, row := range rows {
			set(at(row, last, 0), mul(mul(scales[r], at(stretch, last, 0)), at(row, last, 0)))
		}
	})
}
