package topology

// Rates is the mean rate that reaches each node of a valid network. Behind a
// finite buffer it is an upper limit: what was offered, but from no upstream
// node more than its capacity.
func (n *Network) Rates() []float64 {
	queues, _ := n.orderedQueues()
	return n.setRates(queues)
}

// setRates gives each of the ordered queues its rate, and returns those of the nodes.
func (n *Network) setRates(queues []Queue) []float64 {
	offered := make([]float64, len(n.Flows))
	for f, flow := range n.Flows {
		offered[f] = flow.Rate()
	}
	atNode, atQueue, onLink := make([]float64, len(n.Nodes)), make(map[place]float64, len(queues)), map[[2]int]float64{}
	for i := range queues {
		q := &queues[i]
		var upstream []int
		share := map[int]float64{}
		for _, hop := range q.Hops {
			if hop.From < 0 {
				q.Rate += offered[hop.Flow]
				continue
			}
			if _, seen := share[hop.From]; !seen {
				upstream = append(upstream, hop.From)
			}
			share[hop.From] += offered[hop.Flow]
		}
		// The limits of one link's priorities may add up to more than the link can carry.
		excess := 0.0
		for _, from := range upstream {
			link, capacity := [2]int{from, q.Node}, n.Nodes[from].Capacity
			rate := min(share[from], atQueue[place{from, q.Priority}], capacity)
			q.Rate, excess = q.Rate+rate, excess+max(0, onLink[link]+rate-capacity)
			onLink[link] = min(onLink[link]+rate, capacity)
		}
		atQueue[place{q.Node, q.Priority}] = q.Rate
		atNode[q.Node] += q.Rate - excess
	}
	return atNode
}
