package topology

// Order lists the positions of the nodes so that every flow moves forward.
// Nodes on a cycle, and those behind one, are left out; Validate names the cycle.
func (n *Network) Order() []int {
	hops := n.Hops()
	waiting := make([]int, len(n.Nodes))
	var order []int
	for node := range n.Nodes {
		for _, hop := range hops[node] {
			if hop.From >= 0 {
				waiting[node]++
			}
		}
		if waiting[node] == 0 {
			order = append(order, node)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, hop := range hops[order[i]] {
			if hop.To >= 0 {
				if waiting[hop.To]--; waiting[hop.To] == 0 {
					order = append(order, hop.To)
				}
			}
		}
	}
	return order
}
