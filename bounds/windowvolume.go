package bounds

import "math"

// windowVolume is the distribution of the volume that an extremal source of random
// phase sends in a window of time. It is a mixture of uniform distributions.
type windowVolume struct {
	pieces []piece
	// most is the largest volume, and count the number of such sources.
	most, count float64
}

// piece is uniform on [top − width, top], and has probability weight.
type piece struct {
	weight, top, width float64
}

// set describes a window of length t. The source sends at its envelope for t,
// or for its whole burst if that is longer, and is then silent for σ/ρ.
// [Overflow, Proposition 2]
func (w *windowVolume) set(k Class, t float64) {
	burst, silence := k.BurstTime(), k.Sigma/k.Rho
	period := max(t, burst) + silence
	w.pieces, w.count = w.pieces[:0], float64(k.Count)
	if t <= burst {
		w.most = k.Peak * t
		least := k.Peak * max(0, t-silence)
		w.add((burst-t)/period, w.most, w.most)
		w.add(2*min(t, silence)/period, least, w.most)
		w.add(math.Abs(t-silence)/period, least, least)
		return
	}
	// Slide the window through a period from the start of a burst. Its back
	// edge drops this activity at once; its front edge meets the next after the silence.
	w.most = k.Sigma + k.Rho*t
	peak, plateau := leg{burst, k.BurstVolume()}, leg{t - burst, k.Rho * (t - burst)}
	w.slide([]leg{peak, plateau, {math.Inf(1), 0}}, []leg{{silence, 0}, peak, plateau}, w.most, period)
}

// setPeriodic describes a window of length t, for a periodic source with any plateau.
// It leaves out the whole periods in t, and returns their volume.
func (w *windowVolume) setPeriodic(l sourceLaw, t float64) (whole float64) {
	period := l.period()
	t += 1e-12 * (period + t) // or at tiny loads rounding loses the pieces that matter
	rest := math.Mod(t, period)
	peak, plateau, silence := leg{l.BurstTime(), l.BurstVolume()}, leg{l.plateau, l.Rho * l.plateau}, leg{l.silence(), 0}
	// The front edge starts that far into the period, and what it has passed comes round again.
	front, left := [6]leg{peak, plateau, silence}, rest
	w.pieces, w.most = w.pieces[:0], 0
	for i := range 3 {
		duration := min(left, front[i].duration)
		front[3+i] = leg{duration, front[i].take(duration)}
		w.most, left = w.most+front[3+i].volume, left-duration
	}
	w.slide([]leg{peak, plateau, {math.Inf(1), 0}}, front[:], w.most, period)
	return l.Rho * (t - rest)
}

// slide moves a window through a period, from the start of a burst, where it holds most.
func (w *windowVolume) slide(back, front []leg, volume, period float64) {
	for i, j := 0, 0; j < len(front); {
		duration := min(back[i].duration, front[j].duration)
		next := min(max(0, volume-back[i].take(duration)+front[j].take(duration)), w.most)
		w.add(duration/period, volume, next)
		volume = next
		if back[i].duration == 0 {
			i++
		}
		if front[j].duration == 0 {
			j++
		}
	}
}

func (w *windowVolume) add(weight, from, to float64) {
	if weight > 0 {
		w.pieces = append(w.pieces, piece{weight, max(from, to), math.Abs(to - from)})
	}
}

// leg is a volume sent at a steady rate, or at once.
type leg struct {
	duration, volume float64
}

// take removes the first part of the leg, and returns its volume.
func (l *leg) take(duration float64) float64 {
	volume := l.volume
	if duration < l.duration {
		volume *= duration / l.duration
	}
	l.duration, l.volume = l.duration-duration, l.volume-volume
	return volume
}

// logMGF is log E[exp(tilt·V)].
func (w *windowVolume) logMGF(tilt float64) float64 {
	total := 0.0
	for _, p := range w.pieces {
		mass := p.weight
		if p.top < w.most {
			mass *= math.Exp(tilt * (p.top - w.most))
		}
		if z := tilt * p.width; z > 0 {
			mass *= -math.Expm1(-z) / z
		}
		total += mass
	}
	return tilt*w.most + math.Log(total)
}

// cumulants returns log E[exp(tilt·V)], and the mean and variance of the volume V
// under that tilt. [Overflow, eq. 19]
func (w *windowVolume) cumulants(tilt float64) (logMGF, mean, variance float64) {
	var total, spread float64
	for _, p := range w.pieces {
		mass, depth, scatter := tiltedUniform(tilt * p.width)
		mass *= p.weight * math.Exp(tilt*(p.top-w.most))
		if mass == 0 {
			continue
		}
		// A running mean and sum of squares, which never subtracts large numbers.
		offset := p.top - depth*p.width - mean
		spread += mass * (scatter*p.width*p.width + offset*offset*total/(total+mass))
		total += mass
		mean += offset * mass / total
	}
	return tilt*w.most + math.Log(total), mean, spread / total
}

// tiltedUniform returns the integral of exp(−z·u) over [0, 1], and the mean and
// variance of u under that density.
func tiltedUniform(z float64) (mass, mean, variance float64) {
	if z == 0 {
		return 1, 0.5, 1.0 / 12
	}
	lost := -math.Expm1(-z)
	if z < 0.02 {
		return lost / z, 0.5 - z/12*(1-z*z/60), 1.0/12 - z*z/240
	}
	odds := (1 - lost) / lost
	return lost / z, 1/z - odds, 1/(z*z) - odds/lost
}
