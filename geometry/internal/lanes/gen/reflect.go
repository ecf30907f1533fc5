package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

func tridiagonalise() {
	function("tridiagonalise", "a, d, e, work []float64, n, stride int", func() {
		a, d, e, p, stride := pointer("a"), pointer("d"), pointer("e"), pointer("work"), scaled("stride", 8)
		last, u := plus(scaled("n", size), vectors(-1)), plus(scaled("n", 1), I32(-1))
		IMULQ(stride, u)
		ADDQ(a, u)
		set(at(e, last, 0), zero())
		each(last, vectors(0), -1, func(i reg.Register) {
			set(at(d, i, 0), load(at(u, i, 0)))
			squares := zero()
			upTo(i, func(k reg.Register) {
				x := load(at(u, k, 0))
				addProduct(squares, x, x)
			})
			norm := withSign(sqrt(squares), at(u, i, -1))
			pivot, tau := add(norm, at(u, i, -1)), zero()
			set(at(e, i, -1), sub(zero(), norm))
			set(at(u, i, -1), pivot)
			replace(tau, greater(squares, number(negligible)), div(number(1), mul(norm, pivot)))
			set(at(u, i, 0), tau)

			row := plus(a)
			upTo(i, func(j reg.Register) {
				uj := load(at(u, j, 0))
				sum := mul(uj, at(row, j, 0))
				upTo(j, func(k reg.Register) {
					x, pk := load(at(row, k, 0)), load(at(p, k, 0))
					addProduct(sum, x, at(u, k, 0))
					addProduct(pk, x, uj)
					set(at(p, k, 0), pk)
				})
				set(at(p, j, 0), sum)
				ADDQ(stride, row)
			})
			half := zero()
			upTo(i, func(j reg.Register) {
				pj := mul(tau, at(p, j, 0))
				set(at(p, j, 0), pj)
				addProduct(half, pj, at(u, j, 0))
			})
			half = mul(half, mul(tau, number(0.5)))
			MOVQ(a, row)
			upTo(i, func(j reg.Register) {
				uj, wj := load(at(u, j, 0)), load(at(p, j, 0))
				subProduct(wj, half, uj)
				set(at(p, j, 0), wj)
				upTo(plus(j, vectors(1)), func(k reg.Register) {
					x := load(at(row, k, 0))
					subProduct(x, uj, at(p, k, 0))
					subProduct(x, wj, at(u, k, 0))
					set(at(row, k, 0), x)
				})
				ADDQ(stride, row)
			})
			SUBQ(stride, u)
		})
		set(at(d, nil, 0), load(at(a, nil, 0)))
	})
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
