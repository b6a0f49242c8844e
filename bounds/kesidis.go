package bounds

import "math"

// logHoeffding bounds the chance that n independent variables in [0, 1], with
// means of at most p, have an average above x.
func logHoeffding(n int, x, p float64) float64 {
	switch {
	case x >= 1:
		return logZero
	case x <= p:
		return 0
	}
	return -float64(n) * (x*math.Log(x/p) + (1-x)*(math.Log1p(-x)-math.Log1p(-p)))
}

// logKesidis gives each source a queue of its own, of rate c/N, and bounds the
// sum of their backlogs. [Overflow, eq. 2, with Nρ where it prints ρ]
func logKesidis(k Class, c, b float64) float64 {
	worst := worstBacklog(k, c)
	if b >= worst {
		return logZero
	}
	return logHoeffding(k.Count, b/worst, k.rate()/c)
}

func kesidis(s *site) (tail, error) {
	k, err := s.identical()
	return tail{kind: Proven, logOverflow: func(b float64) float64 { return logKesidis(k, s.spare, b) }}, err
}
