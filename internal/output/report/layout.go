package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Sizes of a layout, in pixels.
const (
	// lineHeight is that of a line of text in a box, and boxPadding what a box adds to its lines.
	lineHeight, boxPadding = 15, 5
	// arrow is the length of an arrowhead, which a link leaves room for.
	arrow = 7
	// tallest is the height of a drawing that fits on one screen.
	tallest = 760
)

// layout places the nodes and edges of a graph.
type layout struct {
	width, height float64
	// lines is the number of lines of text in each box.
	lines int
	boxes map[*node]*rectangle
	// paths are those of SVG.
	paths map[*edge]string
}

type rectangle struct{ x, y, width, height float64 }

func (r *rectangle) middle() float64 { return r.y + r.height/2 }

// boxStyle is a shape of box: its lines of text, the range of its width, and the least space between boxes.
type boxStyle struct {
	lines                      int
	narrowest, widest, spacing float64
}

// boxStyles go from the roomiest to those for many rows, and for many layers.
var boxStyles = []boxStyle{{3, 118, 190, 10}, {2, 118, 170, 10}, {1, 200, 230, 5}, {2, 80, 118, 8}}

// arrangeIn lays a graph out from left to right, in the first style that fits a width
// and one screen. If none does, it makes a list.
func (g graph) arrangeIn(width float64) layout {
	for _, style := range boxStyles {
		if l, fits := g.inLayers(width, style); fits {
			return l
		}
	}
	return g.inList(width)
}

// inList gives each node a row, and joins them by arcs on the left, which widen
// with the distance. It fits any graph, with cycles too, into any screen.
func (g graph) inList(width float64) layout {
	const pitch, widest, widestArcs = 25, 640, 300
	l := layout{width: min(width, widest), height: float64(len(g.nodes) * pitch), lines: 1, boxes: map[*node]*rectangle{}, paths: map[*edge]string{}}
	left := min(0.3*l.width, widestArcs)
	for i, n := range g.nodes {
		l.boxes[n] = &rectangle{left, float64(i*pitch) + 2, l.width - left - 1, lineHeight + boxPadding}
	}
	longest := 4.0 * pitch
	for _, e := range g.edges {
		longest = max(longest, math.Abs(l.boxes[e.to].y-l.boxes[e.from].y))
	}
	for _, e := range g.edges {
		from, to := l.boxes[e.from].middle()+5, l.boxes[e.to].middle()-4
		// A cubic curve reaches three quarters of the way to its control points.
		control := left - arrow - (left-arrow-2)/0.75*math.Pow(math.Abs(l.boxes[e.to].y-l.boxes[e.from].y)/longest, 0.7)
		l.paths[e] = fmt.Sprintf("M%.1f %.1fC%.1f %.1[2]f %.1[3]f %.1[4]f %.1f %.1[4]f", left, from, control, to, left-arrow)
	}
	return l
}

// stop is a node in a layer, or the lane in which an edge passes a layer.
type stop struct {
	rectangle
	before, after []*stop
}

// inLayers puts each node to the right of all that feed it.
func (g graph) inLayers(width float64, style boxStyle) (l layout, fits bool) {
	const leastGap, widestGap, laneHeight = 40, 150, 2
	layers, stops, routes := g.layers()
	if layers == nil {
		return l, false
	}
	count := float64(len(layers))
	box := min(style.widest, (width-2-leastGap*(count-1))/count)
	gap := min(widestGap, (width-2-box*count)/max(1, count-1))
	l = layout{width: box*count + gap*(count-1) + 2, lines: style.lines, boxes: map[*node]*rectangle{}, paths: map[*edge]string{}}
	for n, s := range stops {
		s.height, l.boxes[n] = float64(style.lines*lineHeight+boxPadding), &s.rectangle
	}
	filled := make([]float64, len(layers))
	for i, layer := range layers {
		for _, s := range layer {
			s.x, s.width, s.height = 1+float64(i)*(box+gap), box, max(s.height, laneHeight)
			filled[i] += s.height
		}
		l.height = max(l.height, filled[i]+style.spacing*float64(len(layer)))
	}
	untangle(layers, func(i int) {
		space := (l.height - filled[i]) / float64(len(layers[i]))
		for n, top := 0, space/2; n < len(layers[i]); n++ {
			layers[i][n].y, top = top, top+layers[i][n].height+space
		}
	})
	for e, route := range routes {
		l.paths[e] = trace(route)
	}
	return l, box >= style.narrowest && l.height <= tallest
}

// layers also gives each edge a lane in every layer that it passes, so that it crosses
// no box. There are none if the graph has a cycle.
func (g graph) layers() (layers [][]*stop, stops map[*node]*stop, routes map[*edge][]*stop) {
	depth, stops, routes := map[*node]int{}, map[*node]*stop{}, map[*edge][]*stop{}
	for _, n := range g.nodes {
		depth[n] = 0
		for _, e := range n.in {
			if _, placed := depth[e.from]; !placed {
				return nil, nil, nil
			}
			depth[n] = max(depth[n], depth[e.from]+1)
		}
		if depth[n] == len(layers) {
			layers = append(layers, nil)
		}
	}
	// A node that nothing feeds moves up to the first that it feeds, which shortens its edges.
	for _, n := range g.nodes {
		if len(n.in) == 0 && len(n.out) > 0 {
			depth[n] = depth[slices.MinFunc(n.out, func(a, b *edge) int { return depth[a.to] - depth[b.to] }).to] - 1
		}
		stops[n] = &stop{}
		layers[depth[n]] = append(layers[depth[n]], stops[n])
	}
	for _, e := range g.edges {
		route := []*stop{stops[e.from]}
		for layer := depth[e.from] + 1; layer <= depth[e.to]; layer++ {
			next, last := stops[e.to], route[len(route)-1]
			if layer < depth[e.to] {
				next = &stop{}
				layers[layer] = append(layers[layer], next)
			}
			route, last.after, next.before = append(route, next), append(last.after, next), append(next.before, last)
		}
		routes[e] = route
	}
	return layers, stops, routes
}

// untangle orders each layer by the mean height of its neighbours, sweeping back and
// forth, after Sugiyama, Tagawa and Toda. space sets the heights in one layer.
func untangle(layers [][]*stop, space func(layer int)) {
	const sweeps = 5
	for i := range layers {
		space(i)
	}
	for sweep := range sweeps {
		for n := range layers {
			i, neighbours := n, func(s *stop) []*stop { return s.before }
			if sweep%2 == 1 {
				i, neighbours = len(layers)-1-n, func(s *stop) []*stop { return s.after }
			}
			pull := func(s *stop) (mean float64) {
				for _, other := range neighbours(s) {
					mean += other.middle() / float64(len(neighbours(s)))
				}
				return cmp.Or(mean, s.middle())
			}
			slices.SortStableFunc(layers[i], func(a, b *stop) int { return cmp.Compare(pull(a), pull(b)) })
			space(i)
		}
	}
}

// port is where the edge to or from a neighbour meets a box. Each has a place of its
// own, in the order of the neighbours' heights, so that edges stay apart.
func (s *stop) port(neighbour *stop, all []*stop) float64 {
	above := 0.0
	for _, other := range all {
		if other.y < neighbour.y {
			above++
		}
	}
	return s.y + s.height*(above+1)/float64(len(all)+1)
}

// trace writes an edge's path: level through each layer, and curved between.
func trace(route []*stop) string {
	x, y := route[0].x+route[0].width, route[0].port(route[1], route[0].after)
	path := fmt.Sprintf("M%.1f %.1f", x, y)
	for i, s := range route[1:] {
		end, height := s.x-arrow, s.port(route[i], s.before)
		path += fmt.Sprintf("C%.1f %.1f %.1[1]f %.1[3]f %.1f %.1[3]f", (x+end)/2, y, height, end)
		if x, y = s.x+s.width, height; i+2 < len(route) {
			path += fmt.Sprintf("H%.1f", x)
		}
	}
	return path
}
