package vec

import "math"

func axpyGo(a float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += a * v
	}
}

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func sumGo(x []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4; x = x[4:] {
		s0 += x[0]
		s1 += x[1]
		s2 += x[2]
		s3 += x[3]
	}
	for _, v := range x {
		s0 += v
	}
	return (s0 + s1) + (s2 + s3)
}

func absSumGo(x []float64) (sum float64) {
	for _, v := range x {
		sum += math.Abs(v)
	}
	return sum
}

func absDotGo(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i, v := range x {
		sum += math.Abs(v * y[i])
	}
	return sum
}

func extremesGo(x []float64) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, v := range x {
		if v < lo {
			lo = v
		}
		if v > hi {
			hi = v
		}
	}
	return lo, hi
}

func scaleGo(dst []float64, a float64, x []float64) {
	dst = dst[:len(x)]
	for i, v := range x {
		dst[i] = a * v
	}
}

func combineGo(dst, coefs []float64, xs [][]float64) {
	var part [128]float64
	for at := 0; at < len(dst); at += len(part) {
		acc := part[:min(len(part), len(dst)-at)]
		scaleGo(acc, coefs[0], xs[0][at:at+len(acc)])
		for j := 1; j < len(coefs); j++ {
			axpyGo(coefs[j], xs[j][at:at+len(acc)], acc)
		}
		copy(dst[at:], acc)
	}
}

func updateGo(m, n, k int, a []float64, lda int, b []float64, ldb int, c []float64, ldc int) {
	for i := range m {
		row := c[i*ldc:][:n]
		p := 0
		for ; p+4 <= k; p += 4 {
			a0, a1, a2, a3 := a[p*lda+i], a[(p+1)*lda+i], a[(p+2)*lda+i], a[(p+3)*lda+i]
			b0, b1, b2, b3 := b[p*ldb:][:n], b[(p+1)*ldb:][:n], b[(p+2)*ldb:][:n], b[(p+3)*ldb:][:n]
			for j := range row {
				row[j] += (a0*b0[j] + a1*b1[j]) + (a2*b2[j] + a3*b3[j])
			}
		}
		for ; p < k; p++ {
			axpyGo(a[p*lda+i], b[p*ldb:][:n], row)
		}
	}
}

func forwardGo(x, t []float64, k int) {
	for j := range k {
		rest := x[j+1:]
		axpyGo(x[j], t[:len(rest)], rest)
		t = t[len(rest):]
	}
}

func backwardGo(x, t []float64, k int) {
	for j := k - 1; j >= 0; j-- {
		rest := x[j+1:]
		at := len(t) - len(rest)
		x[j] += dotGo(t[at:], rest)
		t = t[:at]
	}
}

// block returns the elements of a blocked vector from an index on.
func block(x []float64, at int32) *[Lanes]float64 { return (*[Lanes]float64)(x[at:]) }

// normal rounds to zero what is about to become subnormal, and slow.
func normal(x float64) float64 {
	if math.Abs(x) < 0x1p-1022 {
		return 0
	}
	return x
}

func productGo(dst []float64, keep float64, base []float64, gain float64, coefs, x []float64, blocks []int32, m *pieces) {
	start, source, at := m.start, m.source, m.at
	for _, b := range blocks {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for p := start[b]; p < start[b+1]; p++ {
			c, v := block(coefs, at[p]), block(x, source[p])
			s0, s1, s2, s3 = s0+c[0]*v[0], s1+c[1]*v[1], s2+c[2]*v[2], s3+c[3]*v[3]
			s4, s5, s6, s7 = s4+c[4]*v[4], s5+c[5]*v[5], s6+c[6]*v[6], s7+c[7]*v[7]
		}
		to, from := block(dst, Lanes*b), block(base, Lanes*b)
		for i, sum := range [Lanes]float64{s0, s1, s2, s3, s4, s5, s6, s7} {
			to[i] = normal(keep*from[i] + gain*sum)
		}
	}
}

func combineBlocksGo(dst, coefs []float64, xs [][]float64, blocks []int32) {
	for _, b := range blocks {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for j, c := range coefs {
			v := block(xs[j], Lanes*b)
			s0, s1, s2, s3 = s0+c*v[0], s1+c*v[1], s2+c*v[2], s3+c*v[3]
			s4, s5, s6, s7 = s4+c*v[4], s5+c*v[5], s6+c*v[6], s7+c*v[7]
		}
		*block(dst, Lanes*b) = [Lanes]float64{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}

func combineBlocksTwiceGo(dst, coefs, dst2, coefs2 []float64, xs [][]float64, blocks []int32) {
	combineBlocksGo(dst, coefs, xs, blocks)
	combineBlocksGo(dst2, coefs2, xs, blocks)
}

func absDotBlocksGo(x, y []float64, blocks []int32) (sum float64) {
	for _, b := range blocks {
		sum += absDotGo(block(x, Lanes*b)[:], block(y, Lanes*b)[:])
	}
	return sum
}

func dotBlocksGo(x, y []float64, blocks []int32) (sum float64) {
	for _, b := range blocks {
		sum += dotGo(block(x, Lanes*b)[:], block(y, Lanes*b)[:])
	}
	return sum
}
