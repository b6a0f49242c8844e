package topology

// Rates is the mean rate that reaches each node of a valid network. Behind a
// finite buffer it is an upper limit: what was offered, but from no upstream
// node more than its capacity.
func (n *Network) Rates() []float64 {
	offered := make([]float64, len(n.Flows))
	for f, flow := range n.Flows {
		offered[f] = flow.Rate()
	}
	rates := make([]float64, len(n.Nodes))
	hops := n.Hops()
	for _, node := range n.Order() {
		var upstream []int
		share := map[int]float64{}
		for _, hop := range hops[node] {
			if hop.From < 0 {
				rates[node] += offered[hop.Flow]
				continue
			}
			if _, seen := share[hop.From]; !seen {
				upstream = append(upstream, hop.From)
			}
			share[hop.From] += offered[hop.Flow]
		}
		for _, from := range upstream {
			rates[node] += min(share[from], rates[from], n.Nodes[from].Capacity)
		}
	}
	return rates
}
