package calibration

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
)

// behind gives any row of the queue behind a buffer, whose backlog has the law of the unlimited one cut off.
func (q twoSizes) behind(buffer float64, key metrics.Key) float64 {
	load, beyond := q.load[0]+q.load[1], q.overflow(buffer)
	// found is the share of the offered fluid that finds more than x ahead of it.
	found := func(x float64) float64 {
		tail := q.overflow(x) / load
		if key.Flow != "" {
			tail = q.delayTail(0, x)
		}
		return (tail - beyond) / (1 - beyond)
	}
	w, d := q.terms()
	backlog := (-w[0]*math.Expm1(-d[0]*buffer)/d[0] - w[1]*math.Expm1(-d[1]*buffer)/d[1] - beyond*buffer) / (1 - beyond)
	return map[metrics.Metric]float64{
		metrics.Overflow: (q.overflow(key.Level) - beyond) / (1 - beyond), metrics.MeanBacklog: backlog, metrics.MeanDelay: backlog / load / (1 - found(buffer)),
		metrics.Loss: found(buffer), metrics.FreezeOut: found(key.Level), metrics.DelayTail: (found(key.Level) - found(buffer)) / (1 - found(buffer)),
	}[key.Metric]
}

// The small batches show the event often. The large ones cause more of it, but a run may well count none of them.
var _ = family("unseen-larger-cause", func(d *draw) trial {
	q := twoSizes{[2]float64{1, d.between(20, 1e4)}, [2]float64{d.between(1e-3, 0.6), 1e-15}}
	level := d.between(2, 9) / (1 - q.load[0])
	buffer := level * oneOf(d, d.between(1.05, 2), d.between(2, 1e3))
	key := oneOf(d, at(metrics.Loss, "", 0), at(metrics.Loss, "f0", 0), at(metrics.FreezeOut, "", level), at(metrics.Overflow, "", level),
		at(metrics.DelayTail, "", level), at(metrics.DelayTail, "f0", level), at(metrics.MeanBacklog, "", 0), at(metrics.MeanDelay, "", 0))
	if key.Metric == metrics.Loss {
		buffer = level
	}
	for wanted := q.behind(buffer, key) * d.between(1.2, 30); q.behind(buffer, key) < wanted && q.load[1] < 0.1; {
		q.load[1] *= 1.2
	}
	return trial{buffered(q.network(), buffer), key, q.behind(buffer, key), sim.Options{Rare: sim.RareOff}}
})

// Nearly all the loss is of batches that these runs are too short to hold. They come faster than the link could serve them.
func TestAnUnseenBatchCountsWithAllItsVolume(t *testing.T) {
	const buffer = 9
	q := twoSizes{[2]float64{1, 1e4}, [2]float64{0.02, 3e-4}}
	for _, key := range []metrics.Key{at(metrics.Loss, "", 0), at(metrics.FreezeOut, "", 8)} {
		_, e := simulate(t, buffered(q.network(), buffer), key, sim.Options{Rare: sim.RareOff, Replications: 32, Horizon: 2e4})
		if truth := q.behind(buffer, key); e.Value > truth/10 || e.High < truth || e.High > 4*truth {
			t.Errorf("got %+v, want %g", e, truth)
		}
	}
}

// fewLarge has a run hold so many large batches. They add the part to a delay that is otherwise about 1.
func fewLarge(size, part, batches float64) trial {
	const load, replications = 0.02, 200
	q := twoSizes{[2]float64{1, size}, [2]float64{load, part / size}}
	options := sim.Options{Replications: replications, Horizon: batches * size / q.load[1] / replications, Engine: "exact", Budget: 10}
	return trial{q.network(), at(metrics.MeanDelay, "f0", 0), 1 + (load+part)/(1-load-q.load[1]), options}
}

var _ = family("few-large-batches", func(d *draw) trial {
	return fewLarge(d.between(10, 40), d.between(0.05, 0.5), d.between(40, 1000))
})

// Their part is skewed, though its error is too small a share of the whole mean to show that.
func TestAMeanOverFewLargeBatchesLeansUpwards(t *testing.T) {
	c := fewLarge(40, 0.1, 100)
	if _, e := simulate(t, c.net, c.key, c.options); e.High-e.Value < 1.4*(e.Value-e.Low) {
		t.Errorf("got %+v", e)
	}
}

// fewLargeEnough has a run hold many large batches, of which it can expect so few to fill the buffer.
func fewLargeEnough(q twoSizes, buffer, expected float64, key metrics.Key) trial {
	const replications = 64
	horizon := expected * math.Exp(buffer/q.size[1]) * q.size[1] / q.load[1] / replications
	options := sim.Options{Rare: sim.RareOff, Engine: "exact", Replications: replications, Horizon: horizon, Budget: 10}
	return trial{buffered(q.network(), buffer), key, q.behind(buffer, key), options}
}

var _ = family("few-large-enough", func(d *draw) trial {
	q := twoSizes{[2]float64{1, d.between(20, 100)}, [2]float64{0.03, d.between(1e-3, 0.01)}}
	buffer := d.between(2, 5) * q.size[1]
	return fewLargeEnough(q, buffer, d.between(2, 12), oneOf(d, at(metrics.Loss, "", 0), at(metrics.Loss, "f0", 0), at(metrics.Overflow, "", 0.8*buffer)))
})

// One run in twelve loses nothing, so that must not rule the truth out.
func TestBatchesTooSmallToOverflowAreNoChancesOfALoss(t *testing.T) {
	c := fewLargeEnough(twoSizes{[2]float64{1, 20}, [2]float64{0.03, 0.002}}, 80, 2.5, at(metrics.Loss, "", 0))
	for c.options.Seed = 1; c.options.Seed < 200; c.options.Seed++ {
		if _, e := simulate(t, c.net, c.key, c.options); e.Value == 0 {
			if e.High < c.truth || e.High > 5*c.truth {
				t.Errorf("got %+v, want %g", e, c.truth)
			}
			return
		}
	}
	t.Error("every run lost something")
}
