package bounds

import (
	"errors"

	"github.com/fluidsim/fluidsim/metrics"
)

// A linkModel describes the flows of a link as on-off streams. It is given the
// estimate for the node that they leave, and adds them to that for the next.
type linkModel func(l *link, upstream, here *insideNode)

// insideNode estimates the delays at a node by taking its inputs, whatever
// queues they have crossed, as independent streams with exponential silences.
type insideNode struct {
	*site
	streams []stream
	// streamOf is the stream that carries each flow.
	streamOf map[*flow]stream
	// details are by-products of the link model, by flow.
	details map[*flow]map[string]float64
	queue   expOffQueue
}

func (n *insideNode) add(k stream, f *flow) { n.streams, n.streamOf[f] = append(n.streams, k), k }

func (n *insideNode) delay(f *flow) float64 {
	if f == nil {
		return n.queue.backlog/n.mean + n.Latency
	}
	return n.queue.seenBy(n.streamOf[f])/n.Capacity + n.Latency
}

var errNotInside = errors.New("is for nodes fed by other nodes, and here every flow enters the network")

// insideDelay makes an approximation of the mean delay inside the network and
// from end to end.
func insideDelay(model linkModel) starter {
	return func(*network) evaluator {
		var at func(*site) (*insideNode, error)
		at = cached(func(s *site) (*insideNode, error) { return estimateInside(s, model, at) })
		return func(q query) (Bound, error) {
			switch {
			case q.Metric != metrics.MeanDelay:
				return Bound{}, errOtherMetric
			case q.site == nil:
				return pathDelay(q.path, at)
			case len(q.site.links) == 0 && q.site.Rank == 0:
				return Bound{}, errNotInside
			}
			node, err := at(q.site)
			if err != nil {
				return Bound{}, err
			}
			details := node.details[q.flow]
			if q.flow == nil && len(node.links) == 1 {
				details = node.details[node.links[0].hops[0].flow]
			}
			return Bound{Kind: Approximation, Value: node.delay(q.flow), Details: details}, nil
		}
	}
}

func pathDelay(p path, at func(*site) (*insideNode, error)) (Bound, error) {
	total := p.propagation()
	for _, h := range p {
		node, err := at(h.site)
		if err != nil {
			return Bound{}, err
		}
		total += node.delay(h.flow)
	}
	return Bound{Kind: Approximation, Value: total}, nil
}

func estimateInside(s *site, model linkModel, at func(*site) (*insideNode, error)) (*insideNode, error) {
	if err := s.require(continuousTime, servedFirst, stationary, noBuffer); err != nil {
		return nil, err
	}
	entering, err := enteringStreams(s)
	if err != nil {
		return nil, err
	}
	node := &insideNode{site: s, streamOf: make(map[*flow]stream, len(s.flows)), details: map[*flow]map[string]float64{}}
	for i, f := range s.entering {
		node.add(entering[i], f)
	}
	for _, l := range s.links {
		upstream, err := at(l.from)
		if err != nil {
			return nil, err
		}
		model(l, upstream, node)
	}
	node.queue = newExpOffQueue(node.streams, s.Capacity)
	return node, nil
}
