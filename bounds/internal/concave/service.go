package concave

import "math"

// RateLatency is the service Rate·(t − Latency), from the time Latency on.
type RateLatency struct {
	Rate, Latency float64
}

// Service is the maximum of its segments, which have rising rates and are each the
// greatest somewhere. The empty service guarantees nothing.
type Service []RateLatency

// Residual is what is left of a capacity once the traffic of the curve, and a volume
// blocked, have been served.
func (c Curve) Residual(capacity, blocked float64) Service {
	var s Service
	for _, l := range c {
		if rate := capacity - l.Rate; rate > rounding*capacity {
			next := RateLatency{rate, (l.Burst + blocked) / rate}
			if len(s) == 1 && s[0].Latency >= next.Latency {
				s = s[:0]
			}
			s = append(s, next)
		}
	}
	return s
}

// Time is how long a volume can take to be served.
func (s Service) Time(volume float64) float64 {
	time := math.Inf(1)
	for _, segment := range s {
		time = min(time, segment.Latency+volume/segment.Rate)
	}
	return time
}

// Wait is the longest that the traffic of a curve can wait in FIFO order, possibly +Inf.
func (s Service) Wait(c Curve) float64 {
	for i, segment := range s {
		backlog, at := c.Backlog(segment.Rate)
		if i > 0 {
			// If the wait shrinks throughout this segment, it is longest where the segment starts.
			if from := s.start(i); backlog+segment.Rate*at < from {
				return max(0, s.Time(from)-c.timeToSend(from))
			}
		}
		if i == len(s)-1 || backlog+segment.Rate*at <= s.start(i+1) {
			return segment.Latency + backlog/segment.Rate
		}
	}
	return math.Inf(1)
}

// start is the volume from which segment i is the greatest.
func (s Service) start(i int) float64 {
	return (s[i].Latency - s[i-1].Latency) / (1/s[i-1].Rate - 1/s[i].Rate)
}

func (c Curve) timeToSend(volume float64) float64 {
	time := 0.0
	for _, l := range c {
		if volume > l.Burst {
			time = max(time, (volume-l.Burst)/l.Rate)
		}
	}
	return time
}
