package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:staticcheck // avo's instructions read as assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:staticcheck
	"github.com/mmcloughlin/avo/reg"
)

func logarithm() {
	function("logarithm", "logs, roots, values []float64, n int", func() {
		logs, roots, values, n := pointer("logs"), pointer("roots"), pointer("values"), scaled("n", size)
		top := number(leastTop)
		upTo(n, func(i reg.Register) { VMAXPD(at(values, i, 0), top, top) })
		floor := mul(top, number(relativeResolution))
		upTo(n, func(i reg.Register) {
			x := binary(VMAXPD)(floor, at(values, i, 0))
			set(at(values, i, 0), x)
			set(at(roots, i, 0), sqrt(x))
			set(at(logs, i, 0), ln(x))
		})
	})
}

// ln writes a positive normal x as 2ᵏ m with √½ ≤ m < √2, and sums
// ln m = 2 (s + s³/3 + s⁵/5 + …) for s = (m − 1)/(m + 1) to the last bit.
func ln(x Op) Op {
	biased := shift(addBits(x, bits(math.Float64bits(1)-math.Float64bits(math.Sqrt2/2))), 52) // k + 1023
	m := subBits(addBits(x, number(1)), shift(biased, -52))
	k := sub(or(biased, number(0x1p52)), number(0x1p52+1023))
	s := div(sub(m, number(1)), add(m, number(1)))
	square, sum := mul(s, s), number(2.0/19)
	for power := 17.0; power > 0; power -= 2 {
		VFMADD213PD(number(2/power), square, sum)
	}
	result := mul(s, sum)
	addProduct(result, k, number(math.Ln2))
	return result
}

func logSlopes() {
	function("logSlopes", "dst, h, weight, logs, roots, values []float64, n, stride int, add bool", func() {
		weight, near, six, magnitude := load(at(pointer("weight"), nil, 0)), number(nearLogarithms), number(6), bits(signBit-1)
		logs, roots, values, n := pointer("logs"), pointer("roots"), pointer("values"), scaled("n", size)
		row, h, stride, adding := pointer("dst"), pointer("h"), scaled("stride", 8), Load(Param("add"), GP64())
		upTo(n, func(i reg.Register) {
			x, logX, fourRootX := load(at(values, i, 0)), load(at(logs, i, 0)), mul(number(4), at(roots, i, 0))
			column := plus(pointer("dst"), i)
			upTo(plus(i, vectors(1)), func(j reg.Register) {
				y := load(at(values, j, 0))
				rise, run, means := sub(logX, at(logs, j, 0)), sub(x, y), add(x, y)
				addProduct(means, fourRootX, at(roots, j, 0))
				isNear := greater(near, and(rise, magnitude))
				replace(rise, isNear, six)
				replace(run, isNear, means)
				slope := mul(mul(weight, at(h, j, 0)), div(rise, run))
				lower, upper := mul(slope, y), mul(slope, x)
				when(adding, 1, func() {
					VADDPD(at(row, j, 0), lower, lower)
					VADDPD(at(column, nil, 0), upper, upper)
				})
				set(at(row, j, 0), lower)
				set(at(column, nil, 0), upper)
				ADDQ(stride, column)
			})
			ADDQ(stride, row)
			ADDQ(stride, h)
		})
	})
}
