package simd

func dotPortable[T Float](x, y []T) T {
	var s0, s1, s2, s3 T
	y, i := y[:len(x)], 3
	for ; i < len(x); i += 4 {
		s0, s1, s2, s3 = s0+x[i-3]*y[i-3], s1+x[i-2]*y[i-2], s2+x[i-1]*y[i-1], s3+x[i]*y[i]
	}
	for i -= 3; i < len(x); i++ {
		s0 += x[i] * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func axpyPortable[T Float](alpha T, x, y []T) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

// gemmPortable finds op(A)ᵢₚ at a[i·aRow + p·aStep]. It takes two rows at a time,
// which halves the loads of B. Larger tiles do not fit 16 registers.
func gemmPortable[T Float](transB bool, m, n, k int, alpha T, a []T, aRow, aStep int, b []T, ldb int, beta T, c []T, ldc int) {
	for i := 0; i < m; i += 2 {
		pair := i+1 < m
		c0, c1 := scaled(c[i*ldc:][:n], beta), []T(nil)
		if pair {
			c1 = scaled(c[(i+1)*ldc:][:n], beta)
		}
		switch {
		case k == 0:
		case pair && !transB:
			addRowsToTwo(c0, c1, k, alpha, a[i*aRow:], a[(i+1)*aRow:], aStep, b, ldb)
		case pair && aStep == 1:
			addDotsToTwo(c0, c1, alpha, a[i*aRow:][:k], a[(i+1)*aRow:], b, ldb)
		default:
			addProduct(c0, transB, k, alpha, a[i*aRow:], aStep, b, ldb)
			if pair {
				addProduct(c1, transB, k, alpha, a[(i+1)*aRow:], aStep, b, ldb)
			}
		}
	}
}

func scaled[T Float](row []T, beta T) []T {
	if beta == 0 {
		clear(row)
	} else if beta != 1 {
		for j := range row {
			row[j] *= beta
		}
	}
	return row
}

// addProduct adds alpha·a·op(B) to dst, for one row a.
func addProduct[T Float](dst []T, transB bool, k int, alpha T, a []T, aStep int, b []T, ldb int) {
	switch {
	case !transB:
		for p := range k {
			axpyPortable(alpha*a[p*aStep], b[p*ldb:][:len(dst)], dst)
		}
	case aStep == 1:
		for j := range dst {
			dst[j] += alpha * dotPortable(a[:k], b[j*ldb:][:k])
		}
	default:
		for j := range dst {
			var sum T
			for p, v := range b[j*ldb:][:k] {
				sum += a[p*aStep] * v
			}
			dst[j] += alpha * sum
		}
	}
}

// addRowsToTwo adds the k rows of B to c0 and c1, weighted by alpha·a0 and
// alpha·a1: four at a time, so that C is loaded and stored a quarter as often.
func addRowsToTwo[T Float](c0, c1 []T, k int, alpha T, a0, a1 []T, aStep int, b []T, ldb int) {
	n, p := len(c0), 0
	c1 = c1[:n]
	for ; p+4 <= k; p += 4 {
		at := p * aStep
		u0, u1, u2, u3 := alpha*a0[at], alpha*a0[at+aStep], alpha*a0[at+2*aStep], alpha*a0[at+3*aStep]
		v0, v1, v2, v3 := alpha*a1[at], alpha*a1[at+aStep], alpha*a1[at+2*aStep], alpha*a1[at+3*aStep]
		b0, b1, b2, b3 := b[p*ldb:p*ldb+n], b[(p+1)*ldb:(p+1)*ldb+n], b[(p+2)*ldb:(p+2)*ldb+n], b[(p+3)*ldb:(p+3)*ldb+n]
		b0, b1, b2, b3 = b0[:n], b1[:n], b2[:n], b3[:n]
		for j := range c0 {
			x0, x1, x2, x3 := b0[j], b1[j], b2[j], b3[j]
			c0[j] += u0*x0 + u1*x1 + u2*x2 + u3*x3
			c1[j] += v0*x0 + v1*x1 + v2*x2 + v3*x3
		}
	}
	for ; p < k; p++ {
		u, v := alpha*a0[p*aStep], alpha*a1[p*aStep]
		for j, x := range b[p*ldb:][:n] {
			c0[j] += u * x
			c1[j] += v * x
		}
	}
}

// addDotsToTwo adds to c0 and c1 alpha times the dot products of a0 and a1 with the rows of B, three at a time.
func addDotsToTwo[T Float](c0, c1 []T, alpha T, a0, a1, b []T, ldb int) {
	k, j := len(a0), 2
	c1, a1 = c1[:len(c0)], a1[:k]
	for ; j < len(c0); j += 3 {
		b0, b1, b2 := b[(j-2)*ldb:][:k], b[(j-1)*ldb:][:k], b[j*ldb:][:k]
		var s0, s1, s2, t0, t1, t2 T
		for p, x := range a0 {
			y := a1[p]
			s0, t0, s1, t1, s2, t2 = s0+x*b0[p], t0+y*b0[p], s1+x*b1[p], t1+y*b1[p], s2+x*b2[p], t2+y*b2[p]
		}
		c0[j-2], c0[j-1], c0[j] = c0[j-2]+alpha*s0, c0[j-1]+alpha*s1, c0[j]+alpha*s2
		c1[j-2], c1[j-1], c1[j] = c1[j-2]+alpha*t0, c1[j-1]+alpha*t1, c1[j]+alpha*t2
	}
	for j -= 2; j < len(c0); j++ {
		c0[j] += alpha * dotPortable(a0, b[j*ldb:][:k])
		c1[j] += alpha * dotPortable(a1, b[j*ldb:][:k])
	}
}
