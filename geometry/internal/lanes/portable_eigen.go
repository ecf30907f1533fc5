package lanes

import "math"

const (
	negligible = 1e-290 // a squared norm below this may have underflowed
	deflated   = 1e-19  // a squared off-diagonal entry that no longer moves an eigenvalue
	maxSweeps  = 12     // for one eigenvalue; two or three are usual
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
		for j, uj := range u {
			sum := a[j*stride+j] * uj
			for k, x := range a[j*stride:][:j] {
				sum += x * u[k]
				p[k] += x * uj
			}
			p[j] = sum
		}
		var half float64
		for j := range p {
			p[j] *= tau
			half += p[j] * u[j]
		}
		half *= tau / 2
		for j, uj := range u {
			p[j] -= half * uj
			row, wj := a[j*stride:][:j+1], p[j]
			for k := range row {
				row[k] -= uj*p[k] + wj*u[k]
			}
		}
	}
	d[0] = a[0]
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

// eigenvalues finds those of the tridiagonal matrix (d, e) by QL sweeps with
// Wilkinson's shift σ. It is the root-free form of Pal, Walker and Kahan, with
// the ratios that it carries kept as a numerator and a denominator: the minors
// P of T − σ, and N, the product of the rotations' squared norms. So no step
// has to wait for the one before to divide.
func eigenvalues(values, d, e, work []float64, n int) {
	squared := work[:n]
	for i := range squared {
		values[i], squared[i] = d[i], e[i]*e[i]
	}
	for l := range n - 1 {
		for sweep := 0; sweep < maxSweeps && squared[l] > deflated; sweep++ {
			half := (values[l+1] - values[l]) / 2
			sigma := values[l] - squared[l]/(half+math.Copysign(math.Sqrt(half*half+squared[l]), half))
			gamma := values[n-1] - sigma
			minor, lastMinor, norm, sine := gamma, 1.0, 1.0, 0.0 // sine is sin²/N
			for i := n - 2; i >= l; i-- {
				carried := squared[i] * norm
				norm = minor*minor + carried
				minor, lastMinor = (values[i]-sigma)*minor-squared[i]*lastMinor, minor
				inverse := 1 / norm
				next := minor * lastMinor * inverse
				values[i+1], squared[i+1] = gamma+(values[i]-next), sine*norm
				gamma, sine = next, carried*inverse*inverse
			}
			values[l], squared[l] = sigma+gamma, sine*minor*minor
		}
	}
}

// eigenvectors sets row j of z to the unit eigenvector of (d, e) for values[j],
// by a twisted factorisation. The equations (T − λ) x = 0 are solved from the
// top for x and from the bottom for y. Each is accurate while it grows, so they
// are joined where |xᵢ yᵢ| is largest. It leaves the sum of the squared
// residuals, then the least gap between two values, at the start of work.
func eigenvectors(z, values, d, e, work []float64, n, stride int) {
	inverse, y := work[:n], work[n:][:n]
	for i := range n - 1 {
		inverse[i] = 1 / e[i]
	}
	residuals, gap := 0.0, math.MaxFloat64
	for j, lambda := range values[:n] {
		x := z[j*stride:][:n]
		x[0], y[n-1] = 1, 1
		var above, below float64 // the neighbour's term in the next equation
		for i, k := 0, n-1; k > 0; i, k = i+1, k-1 {
			x[i+1], above = (lambda-d[i])*inverse[i]*x[i]-above*inverse[i], e[i]*x[i]
			y[k-1], below = (lambda-d[k])*inverse[k-1]*y[k]-below*inverse[k-1], e[k-1]*y[k]
		}
		unmet := (lambda-d[n-1])*x[n-1] - above

		twist, best := 0, 0.0
		for i := range x {
			if size := math.Abs(x[i] * y[i]); size > best {
				twist, best = i, size
			}
		}
		xScale, yScale, squares := 1/x[twist], 1/y[twist], 0.0
		for i := range x {
			if x[i] *= xScale; i > twist {
				x[i] = y[i] * yScale
			}
			squares += x[i] * x[i]
		}
		scale := 1 / math.Sqrt(squares)
		for i := range x {
			x[i] *= scale
		}
		residual := unmet * xScale * yScale * scale
		residuals += residual*residual + 0*best // NaN if best overflowed
		for _, other := range values[:j] {
			if apart := math.Abs(lambda - other); apart < gap {
				gap = apart
			}
		}
	}
	work[0], work[1] = residuals, gap
}

// backTransform applies the reflections that tridiagonalise left in a to each
// row of z. One pass both applies a reflection and takes the dot product with the next.
func backTransform(z, a []float64, n, stride int) {
	for j := 0; j < n; j += 2 {
		z0, z1 := z[j*stride:][:n], z[(j+1)*stride:][:n]
		var c0, c1 float64 // τ uᵀz
		for i := range n {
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
	}
}
