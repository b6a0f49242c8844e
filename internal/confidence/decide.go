package confidence

import "math"

// Interval is a value that is never negative, with its 95% interval.
type Interval struct{ Value, Low, High float64 }

// Stretched is the interval for a factor times as many standard errors.
//
// The values are sums of skewed terms. A run that happens to lack its share of large
// terms gives both a low value and a narrow interval, so the upper end is stretched on a
// logarithmic scale. That stops at the square of the factor, which is right for what was
// never seen: the chance of missing it falls exponentially, not as a normal tail.
func (i Interval) Stretched(factor float64) Interval {
	above := i.High - i.Value
	i.Low, i.High = i.Value-factor*(i.Value-i.Low), i.Value+factor*factor*above
	if i.Value > 0 && factor > 1 {
		i.High = min(i.High, i.Value*math.Exp(factor*above/i.Value))
	}
	return i
}

// RepeatedLooks stretches an interval that is consulted after every round, to 3.3 standard
// errors. With the truth at the limit, one look then errs once in 2,000 times, and twenty less than once in 100.
const RepeatedLooks = 1.7

// Side is where a value lies with respect to a limit.
type Side int

// The sides.
const (
	Open Side = iota
	Below
	Above
)

// Decide says on which side of a limit the truth lies, however often the question is asked
// while a run goes on. slack is an error that is not chance, such as the step's.
func Decide(value, low, high, slack, limit float64) Side {
	return Interval{value, low, high}.Stretched(RepeatedLooks).Side(slack, limit)
}

// Side is Open unless the whole interval, and slack beyond it, lies on one side of limit.
func (i Interval) Side(slack, limit float64) Side {
	switch {
	case i.High+slack <= limit:
		return Below
	case i.Low-slack > limit:
		return Above
	}
	return Open
}

// Growth is the factor by which the work must grow for Decide to close, if the value stays
// as it is. It is +Inf if the value is within slack of the limit, and NaN without an interval.
func Growth(value, low, high, slack, limit float64) float64 {
	wide, gap := Interval{value, low, high}.Stretched(RepeatedLooks), math.Abs(limit-value)-slack
	if gap <= 0 {
		return math.Inf(1)
	}
	excess := (wide.High - value) / gap
	switch {
	case value > limit:
		excess = (value - wide.Low) / gap
	case high > 2*value: // such an upper end stands for what was not seen, and falls with the work itself
		return excess
	}
	return excess * excess
}
