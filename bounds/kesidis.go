package bounds

import "math"

// hoeffding is the average of n independent variables in [0, 1], with means of at most p.
type hoeffding struct{ n, p, logRest float64 }

func newHoeffding(n int, p float64) hoeffding { return hoeffding{float64(n), p, math.Log1p(-p)} }

// logAbove bounds the chance that the average is above x.
func (h hoeffding) logAbove(x float64) float64 {
	switch {
	case x >= 1:
		return logZero
	case x <= h.p:
		return 0
	}
	return -h.n * (x*math.Log(x/h.p) + (1-x)*(math.Log1p(-x)-h.logRest))
}

// logKesidis gives each source a queue of its own, of rate c/N, and bounds the
// sum of their backlogs. [Overflow, eq. 2, with Nρ where it prints ρ]
func logKesidis(k Class, c, b float64) float64 {
	worst := worstBacklog(k, c)
	if b >= worst {
		return logZero
	}
	return newHoeffding(k.Count, k.rate()/c).logAbove(b / worst)
}

func kesidis(s *site) (tail, error) {
	k, err := s.identical()
	return tail{kind: Proven, logOverflow: func(b float64) float64 { return logKesidis(k, s.spare, b) }}, err
}
