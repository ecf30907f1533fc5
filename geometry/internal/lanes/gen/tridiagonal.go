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

// eigenvalues sweeps every lane until the slowest has deflated.
func eigenvalues() {
	function("eigenvalues", "values, d, e, work []float64, n int", func() {
		values, d, e, squared, n := pointer("values"), pointer("d"), pointer("e"), pointer("work"), scaled("n", size)
		upTo(n, func(i reg.Register) {
			x := load(at(e, i, 0))
			set(at(squared, i, 0), mul(x, x))
			set(at(values, i, 0), load(at(d, i, 0)))
		})
		last, one := plus(n, vectors(-1)), number(1)
		upTo(last, func(l reg.Register) {
			done := label("deflated")
			upTo(vectors(maxSweeps), func(reg.Register) {
				top, coupling := load(at(values, l, 0)), load(at(squared, l, 0))
				jumpIfNone(greater(coupling, number(deflated)), done)
				half := mul(sub(load(at(values, l, 1)), top), number(0.5))
				radius := load(coupling)
				addProduct(radius, half, half)
				sigma := sub(top, div(coupling, add(half, withSign(sqrt(radius), half))))
				gamma := sub(load(at(values, last, 0)), sigma)
				minor, lastMinor, norm, sine := load(gamma), load(one), load(one), zero()
				each(last, l, -1, func(below reg.Register) {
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
				set(at(values, l, 0), add(sigma, gamma))
				set(at(squared, l, 0), mul(mul(minor, minor), sine))
			})
			Label(done)
		})
	})
}

func eigenvectors() {
	function("eigenvectors", "z, values, d, e, work []float64, n, stride int", func() {
		x, values, d, e, n := pointer("z"), pointer("values"), pointer("d"), pointer("e"), scaled("n", size)
		inverse, stride, last := pointer("work"), local(scaled("stride", 8)), plus(n, vectors(-1))
		y, earlier := plus(inverse, n), plus(inverse, n, n)
		upTo(last, func(i reg.Register) { set(at(inverse, i, 0), div(number(1), at(e, i, 0))) })
		residuals, gap := zero(), number(math.MaxFloat64)
		upTo(n, func(j reg.Register) {
			lambda := load(at(values, j, 0))
			xi, yk, above, below, k := number(1), number(1), zero(), zero(), plus(last)
			set(at(x, nil, 0), xi)
			set(at(y, last, 0), yk)
			// solve moves one of the recurrences on by an equation.
			solve := func(current, neighbour Op, diagonal, beside, inverse, result Mem) {
				scale := load(inverse)
				next := mul(neighbour, scale)
				VMULPD(beside, current, neighbour)
				VFMSUB213PD(next, mul(sub(lambda, diagonal), scale), current)
				set(result, current)
			}
			upTo(last, func(i reg.Register) {
				solve(xi, above, at(d, i, 0), at(e, i, 0), at(inverse, i, 0), at(x, i, 1))
				solve(yk, below, at(d, k, 0), at(e, k, -1), at(inverse, k, -1), at(y, k, -1))
				ADDQ(vectors(-1), k)
			})
			unmet := above
			VFMSUB231PD(xi, sub(lambda, at(d, last, 0)), unmet)

			// Each lane has its own twist. It is still to come at i if the best before i is not the best of all.
			best, xTwist, yTwist, magnitude := zero(), zero(), zero(), bits(signBit-1)
			upTo(n, func(i reg.Register) {
				xi, yi := load(at(x, i, 0)), load(at(y, i, 0))
				product := and(mul(xi, yi), magnitude)
				better := greater(product, best)
				set(at(earlier, i, 0), best)
				VMAXPD(best, product, best)
				replace(xTwist, better, xi)
				replace(yTwist, better, yi)
			})
			xScale, yScale, squares := div(number(1), xTwist), div(number(1), yTwist), zero()
			upTo(j, func(i reg.Register) { VMINPD(gap, and(sub(lambda, at(values, i, 0)), magnitude), gap) })
			upTo(n, func(i reg.Register) {
				entry := mul(yScale, at(y, i, 0))
				replace(entry, greater(best, at(earlier, i, 0)), mul(xScale, at(x, i, 0)))
				set(at(x, i, 0), entry)
				VADDPD(mul(entry, entry), squares, squares)
			})
			scale := div(number(1), sqrt(squares))
			upTo(n, func(i reg.Register) { set(at(x, i, 0), mul(scale, at(x, i, 0))) })
			residual := mul(mul(mul(unmet, xScale), yScale), scale)
			addProduct(residuals, residual, residual)
			addProduct(residuals, zero(), best)
			ADDQ(stride, x)
		})
		set(at(inverse, nil, 0), residuals)
		set(at(inverse, nil, 1), gap)
	})
}
