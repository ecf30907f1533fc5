package lanes

import "math"

const (
	negligible = 1e-290   // a squared norm below this may have underflowed
	deflated   = 1e-19    // a squared off-diagonal entry that no longer moves an eigenvalue
	maxSweeps  = 12       // for one eigenvalue; two or three are usual
	seed       = 0x1p-200 // begins a recurrence that can only grow, to leave it room
)

// tridiagonalise reduces a's lower triangle to the diagonal d and off-diagonal
// e, where e[i] joins i to i+1 and the last is 0. From the last row up, row i
// becomes the u, and its diagonal entry the τ, of a reflection I − τ u uᵀ of
// the first i coordinates.
func tridiagonalise(a, d, e, work []float64, n, stride int) {
	e[n-1] = 0
	for i := n - 1; i > 0; i-- {
		u, p := a[i*stride:][:i], work[:i]
		d[i] = a[i*stride+i]
		var squares, tau float64
		for _, x := range u {
			squares += x * x
		}
		norm := math.Copysign(math.Sqrt(squares), u[i-1])
		e[i-1] = -norm
		u[i-1] += norm
		if squares > negligible {
			tau = 1 / (norm * u[i-1])
		}
		a[i*stride+i] = tau

		// With p = τ A u and w = p − ½ τ (pᵀu) u, the reflected A is A − u wᵀ − w uᵀ.
		multiply(p, a, u, stride)
		var half float64
		for j := range p {
			p[j] *= tau
			half += p[j] * u[j]
		}
		for j, uj := range u {
			p[j] -= half * tau / 2 * uj
		}
		update(a, u, p, stride)
	}
	d[0] = a[0]
}

// multiply sets p = A u from A's lower triangle, two rows at a time.
func multiply(p, a, u []float64, stride int) {
	p, first := p[:len(u)], len(u)%2
	p[0] = a[0] * u[0]
	for j := first + 1; j < len(u); j += 2 {
		r0, r1, u0, u1 := a[(j-1)*stride:][:j], a[j*stride:][:j+1], u[j-1], u[j]
		s0, s1 := r0[j-1]*u0+r1[j-1]*u1, r1[j-1]*u0+r1[j]*u1
		for k, x := range r0[:j-1] {
			y := r1[k]
			s0, s1 = s0+x*u[k], s1+y*u[k]
			p[k] += x*u0 + y*u1
		}
		p[j-1], p[j] = s0, s1
	}
}

// update subtracts u wᵀ + w uᵀ from A's lower triangle, two rows at a time.
func update(a, u, w []float64, stride int) {
	w, first := w[:len(u)], len(u)%2
	if first == 1 {
		a[0] -= 2 * u[0] * w[0]
	}
	for j := first + 1; j < len(u); j += 2 {
		r0, r1, u0, u1, w0, w1 := a[(j-1)*stride:][:j], a[j*stride:][:j+1], u[j-1], u[j], w[j-1], w[j]
		for k := range r0 {
			uk, wk := u[k], w[k]
			r0[k] -= u0*wk + w0*uk
			r1[k] -= u1*wk + w1*uk
		}
		r1[j] -= 2 * u1 * w1
	}
}

// standardise shifts and scales (d, e) so that its eigenvalues have mean 0 and
// variance 1, which keeps its minors within float64's range. It sets moments to
// the mean and the standard deviation that they had.
func standardise(unitD, unitE, moments, d, e []float64, n int) {
	var sum, squares float64
	for _, x := range d[:n] {
		sum += x
	}
	mean := sum / float64(n)
	for i, x := range d[:n] {
		squares += (x-mean)*(x-mean) + 2*e[i]*e[i]
	}
	moments[0], moments[1] = mean, math.Sqrt(squares/float64(n))
	scale := 1 / moments[1]
	for i, x := range d[:n] {
		unitD[i], unitE[i] = (x-mean)*scale, e[i]*scale
	}
}

// eigenvalues finds those of several tridiagonal matrices (d, e), which lie end
// to end, by QL sweeps with Wilkinson's shift σ. The matrices take turns, so that
// one's sweep runs while the next waits for the root and the division in its shift.
func eigenvalues(values, d, e, work []float64, n, matrices int) {
	squared := work[:n*matrices]
	for i := range squared {
		values[i], squared[i] = d[i], e[i]*e[i]
	}
	for l := range n - 1 {
		for round, busy := 0, true; busy && round < maxSweeps; round++ {
			busy = false
			for top := l; top < len(squared); top += n {
				if squared[top] > deflated {
					sweep(values[top:][:n-l], squared[top:][:n-l])
					busy = true
				}
			}
		}
	}
}

// sweep is the root-free QL step of Pal, Walker and Kahan, with the ratios that
// it carries kept as a numerator and a denominator: the minors P of T − σ, and N,
// the product of the rotations' squared norms. So no step has to wait for the
// one before to divide.
func sweep(values, squared []float64) {
	squared = squared[:len(values)]
	half := (values[1] - values[0]) / 2
	sigma := values[0] - squared[0]/(half+math.Copysign(math.Sqrt(half*half+squared[0]), half))
	gamma := values[len(values)-1] - sigma
	minor, lastMinor, norm, sine := gamma, 1.0, 1.0, 0.0 // sine is sin²/N
	for i := len(values) - 1; i > 0; i-- {
		carried := squared[i-1] * norm
		norm = minor*minor + carried
		minor, lastMinor = (values[i-1]-sigma)*minor-squared[i-1]*lastMinor, minor
		inverse := 1 / norm
		next := minor * lastMinor * inverse
		values[i], squared[i] = gamma+(values[i-1]-next), sine*norm
		gamma, sine = next, carried*inverse*inverse
	}
	values[0], squared[0] = sigma+gamma, sine*minor*minor
}

// gaps sets dst[j] to the distance from values[j] to the nearest of the others.
func gaps(dst, values []float64, n int) {
	dst = dst[:n]
	for j, lambda := range values[:n] {
		least := uint64(1<<63 - 1) // without their signs, floats sort as their bits do
		for i, other := range values[:j] {
			apart := math.Float64bits(lambda-other) &^ (1 << 63)
			least, dst[i] = min(least, apart), math.Float64frombits(min(math.Float64bits(dst[i]), apart))
		}
		dst[j] = math.Float64frombits(least)
	}
}

// eigenvectors sets row j of z to an eigenvector x of (d, e) for values[j], and
// scales[j] to 1/‖x‖. It solves the equations (T − λ) x = 0 from the top, and what
// it leaves unmet in the last is the residual. That is the error in λ divided by
// the last entry of x, which is seldom small: the reflections do not touch it.
func eigenvectors(z, scales, residuals, values, d, e, work []float64, n, stride int) {
	inverse, ratio, above := work[:n], work[n:][:n], 0.0
	for i, x := range e[:n-1] {
		inverse[i], ratio[i], above = 1/x, above/x, x
	}
	inverse[n-1], ratio[n-1] = 1, above
	d = d[:n]
	for j := 0; j < n; j += 2 { // two at a time, since each step waits for the one before
		k := min(j+1, n-1)
		x, y := z[j*stride:][:n], z[(j+1)*stride:][:n]
		lambda, xi, xLast, xSquares := values[j], seed, 0.0, 0.0
		mu, yi, yLast, ySquares := values[k], seed, 0.0, 0.0
		for i := range x {
			x[i], y[i], xSquares, ySquares = xi, yi, xSquares+xi*xi, ySquares+yi*yi
			xi, xLast = (lambda-d[i])*inverse[i]*xi-ratio[i]*xLast, xi
			yi, yLast = (mu-d[i])*inverse[i]*yi-ratio[i]*yLast, yi
		}
		scales[j], scales[k] = 1/math.Sqrt(xSquares), 1/math.Sqrt(ySquares)
		residuals[j], residuals[k] = math.Abs(xi)*scales[j]+0*xSquares, math.Abs(yi)*scales[k]+0*ySquares // NaN after an overflow
	}
}

// backTransform applies the reflections that tridiagonalise left in a to each
// row of z, and then multiplies entry (j, k) by scales[j] · stretch[k]. One pass
// both applies a reflection and takes the dot product with the next.
func backTransform(z, a, scales, stretch, _ []float64, n, stride int) {
	for j := 0; j < n; j += 2 {
		z0, z1 := z[j*stride:][:n], z[(j+1)*stride:][:n]
		var c0, c1 float64 // τ uᵀz
		for i := range n - 1 {
			next := a[(i+1)*stride:][:i+1]
			dot0, dot1 := z0[i]*next[i], z1[i]*next[i]
			for k, u := range a[i*stride:][:i] {
				x0, x1 := z0[k]-c0*u, z1[k]-c1*u
				z0[k], z1[k] = x0, x1
				dot0, dot1 = dot0+x0*next[k], dot1+x1*next[k]
			}
			tau := a[(i+1)*stride+i+1]
			c0, c1 = tau*dot0, tau*dot1
		}
		u, s0, s1 := a[(n-1)*stride:][:n], scales[j], scales[min(j+1, n-1)]
		for k, r := range stretch[:n-1] {
			z0[k], z1[k] = (z0[k]-c0*u[k])*(s0*r), (z1[k]-c1*u[k])*(s1*r)
		}
		z0[n-1], z1[n-1] = z0[n-1]*s0*stretch[n-1], z1[n-1]*s1*stretch[n-1]
	}
}
