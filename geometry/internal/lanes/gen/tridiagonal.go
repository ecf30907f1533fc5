package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

func standardise() {
	function("standardise", "unitD, unitE, moments, d, e []float64, n int", func() {
		unitD, unitE, d, e, n := pointer("unitD"), pointer("unitE"), pointer("d"), pointer("e"), scaled("n", size)
		sum, count, squares, one := zero(), zero(), zero(), number(1)
		upTo(n, func(i reg.Register) {
			VADDPD(at(d, i, 0), sum, sum)
			VADDPD(one, count, count)
		})
		mean := div(sum, count)
		upTo(n, func(i reg.Register) {
			x, y := sub(mean, at(d, i, 0)), load(at(e, i, 0))
			term := mul(x, x)
			addProduct(term, y, add(y, y))
			VADDPD(term, squares, squares)
		})
		spread := sqrt(div(squares, count))
		set(at(pointer("moments"), nil, 0), mean)
		set(at(pointer("moments"), nil, 1), spread)
		scale := div(one, spread)
		upTo(n, func(i reg.Register) {
			set(at(unitD, i, 0), mul(scale, sub(load(at(d, i, 0)), mean)))
			set(at(unitE, i, 0), mul(scale, at(e, i, 0)))
		})
	})
}

// eigenvalues sweeps every lane of a stack until the slowest has deflated.
func eigenvalues() {
	function("eigenvalues", "values, d, e, work []float64, n, matrices int", func() {
		values, d, e, squared, n := pointer("values"), pointer("d"), pointer("e"), pointer("work"), scaled("n", size)
		all := scaled("matrices", 1)
		IMULQ(n, all)
		upTo(all, func(i reg.Register) {
			x := load(at(e, i, 0))
			set(at(squared, i, 0), mul(x, x))
			set(at(values, i, 0), load(at(d, i, 0)))
		})
		last, one, limit := plus(n, vectors(-1)), number(1), number(deflated)
		upTo(last, func(l reg.Register) {
			done := label("deflated")
			upTo(vectors(maxSweeps), func(reg.Register) {
				// undeflated runs body for each stack with work to do at l.
				undeflated := func(body func(top reg.Register, shift Mem)) {
					top, shift := plus(l), plus(squared, all)
					again, skip := label("stack"), label("skip")
					Label(again)
					jumpIfNone(greater(load(at(squared, top, 0)), limit), skip)
					body(top, at(shift, nil, 0))
					Label(skip)
					ADDQ(vectors(1), shift)
					ADDQ(n, top)
					CMPQ(top, all)
					JL(LabelRef(again))
				}
				busy := plus(I32(0))
				undeflated(func(top reg.Register, shift Mem) {
					set(shift, wilkinson(values, squared, top))
					INCQ(busy)
				})
				TESTQ(busy, busy)
				JE(LabelRef(done))
				undeflated(func(top reg.Register, shift Mem) {
					bottom := plus(top, last)
					SUBQ(l, bottom)
					sweep(values, squared, top, bottom, load(shift), one)
				})
			})
			Label(done)
		})
	})
}

func wilkinson(values, squared, top reg.Register) Op {
	first, coupling := load(at(values, top, 0)), load(at(squared, top, 0))
	half := mul(sub(load(at(values, top, 1)), first), number(0.5))
	radius := load(coupling)
	addProduct(radius, half, half)
	return sub(first, div(coupling, add(half, withSign(sqrt(radius), half))))
}

func sweep(values, squared, top, bottom reg.Register, sigma, one Op) {
	gamma := sub(load(at(values, bottom, 0)), sigma)
	minor, lastMinor, norm, sine := load(gamma), load(one), load(one), zero()
	each(bottom, top, -1, func(below reg.Register) {
		value, coupling := load(at(values, below, -1)), load(at(squared, below, -1))
		carried := mul(coupling, norm)
		VFMADD213PD(mul(minor, minor), coupling, norm)
		nextMinor := mul(coupling, lastMinor)
		VFMSUB231PD(minor, sub(value, sigma), nextMinor)
		set(lastMinor, minor)
		set(minor, nextMinor)
		inverse, sum := div(one, norm), add(gamma, value)
		VMULPD(mul(minor, lastMinor), inverse, gamma)
		set(at(values, below, 0), sub(sum, gamma))
		set(at(squared, below, 0), mul(sine, norm))
		VMULPD(mul(carried, inverse), inverse, sine)
	})
	set(at(values, top, 0), add(sigma, gamma))
	set(at(squared, top, 0), mul(mul(minor, minor), sine))
}

func gaps() {
	function("gaps", "dst, values []float64, n int", func() {
		dst, values, n, magnitude := pointer("dst"), pointer("values"), scaled("n", size), bits(signBit-1)
		upTo(n, func(j reg.Register) {
			lambda, least := load(at(values, j, 0)), number(math.MaxFloat64)
			upTo(j, func(i reg.Register) {
				apart := and(sub(lambda, at(values, i, 0)), magnitude)
				VMINPD(apart, least, least)
				set(at(dst, i, 0), binary(VMINPD)(apart, at(dst, i, 0)))
			})
			set(at(dst, j, 0), least)
		})
	})
}

func eigenvectors() {
	function("eigenvectors", "z, scales, residuals, values, d, e, work []float64, n, stride int", func() {
		z, d, e, n, inverse := pointer("z"), pointer("d"), pointer("e"), scaled("n", size), pointer("work")
		ratio, stride, last := plus(inverse, n), local(scaled("stride", 8)), plus(n, vectors(-1))
		one, above := number(1), zero()
		upTo(last, func(i reg.Register) {
			x := div(one, at(e, i, 0))
			set(at(inverse, i, 0), x)
			set(at(ratio, i, 0), mul(above, x))
			set(above, at(e, i, 0))
		})
		set(at(inverse, last, 0), one)
		set(at(ratio, last, 0), above)
		each(vectors(0), n, 2, func(j reg.Register) {
			k := plus(j, vectors(1))
			CMPQ(k, n)
			CMOVQEQ(j, k)
			pair := []struct {
				index, row                   reg.Register
				lambda, x, previous, squares Op
			}{
				{j, z, load(at(pointer("values"), j, 0)), number(seed), zero(), zero()},
				{k, plus(z, stride), load(at(pointer("values"), k, 0)), number(seed), zero(), zero()},
			}
			upTo(n, func(i reg.Register) {
				diagonal, scale, share := load(at(d, i, 0)), load(at(inverse, i, 0)), load(at(ratio, i, 0))
				for _, r := range pair {
					set(at(r.row, i, 0), r.x)
					addProduct(r.squares, r.x, r.x)
					carried := mul(share, r.previous)
					set(r.previous, r.x)
					VFMSUB213PD(carried, mul(sub(r.lambda, diagonal), scale), r.x)
				}
			})
			for _, r := range pair {
				scale := div(one, sqrt(r.squares))
				set(at(pointer("scales"), r.index, 0), scale)
				set(at(pointer("residuals"), r.index, 0), add(mul(and(r.x, bits(signBit-1)), scale), mul(zero(), r.squares)))
			}
			MOVQ(plus(pair[1].row, stride), z)
		})
	})
}
