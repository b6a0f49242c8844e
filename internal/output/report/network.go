package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/results"
)

// Sizes in the drawing of a network, in pixels.
const (
	boxWidth, boxHeight = 150, 58
	// stub is the room above and below a box, for the flows that enter and leave.
	stub       = 38
	layerGap   = 84
	laneHeight = 16
	nameWidth  = 20 // in letters
	maxBoxes   = 30
)

// drawing is a network laid out from left to right, for the template.
type drawing struct {
	Width, Height int
	Boxes         []*box
	Links         []*link
	// Omitted counts the less loaded nodes of a large network.
	Omitted int
}

// box is a node, or without a name the lane in which a link passes a layer.
type box struct {
	X, Y              int
	Name, Short       string
	Capacity, Load    string
	Bar               int
	Overloaded        bool
	Entering, Leaving string
	layer             int
	entering, leaving []string
	before            []*box
}

// link is all the traffic from one node to another.
type link struct {
	Path, Title, Rate string
	Thickness         float64
	LabelX, LabelY    int
	route             []*box
	rate              float64
	flows             []string
}

// drawNetwork needs a way to write rates, as they may have units.
func drawNetwork(loads []results.Load, flows []results.Flow, rate func(float64) string) *drawing {
	d := &drawing{Omitted: max(0, len(loads)-maxBoxes)}
	if d.Omitted > 0 {
		loads = slices.SortedStableFunc(slices.Values(loads), func(a, b results.Load) int {
			return cmp.Compare(b.Rate/b.Capacity, a.Rate/a.Capacity)
		})[:maxBoxes]
	}
	boxes := map[string]*box{}
	for _, load := range loads {
		share := load.Rate / load.Capacity
		boxes[load.Node] = &box{
			Name: readable.Line(load.Node), Short: shorten(load.Node, nameWidth-2), Capacity: rate(load.Capacity),
			Load: percentOf(load), Bar: int(math.Round(min(1, share) * (boxWidth - 20))), Overloaded: share >= 1,
		}
		d.Boxes = append(d.Boxes, boxes[load.Node])
	}
	d.connect(boxes, flows)
	d.place(d.layers())
	heaviest := 0.0
	for _, l := range d.Links {
		heaviest = max(heaviest, l.rate)
	}
	for _, l := range d.Links {
		l.trace()
		l.Title = rate(l.rate) + ": " + strings.Join(l.flows, ", ")
		l.Thickness = 1.2 + math.Round(20*l.rate/cmp.Or(heaviest, 1))/10
		if len(d.Links) < len(d.Boxes)+3 {
			l.Rate = rate(l.rate)
		}
	}
	for _, b := range d.Boxes {
		b.Entering, b.Leaving = nameFlows(b.entering), nameFlows(b.leaving)
	}
	return d
}

// connect follows each flow through the boxes.
func (d *drawing) connect(boxes map[string]*box, flows []results.Flow) {
	links := map[[2]*box]*link{}
	for _, flow := range flows {
		for i, node := range flow.Path {
			here := boxes[node]
			if here == nil || flow.Count == 0 {
				continue
			}
			if i == len(flow.Path)-1 {
				here.leaving = append(here.leaving, flow.Name)
			}
			if i == 0 {
				here.entering = append(here.entering, flow.Name)
			} else if ends := [2]*box{boxes[flow.Path[i-1]], here}; ends[0] != nil {
				if links[ends] == nil {
					links[ends] = &link{route: ends[:]}
					d.Links = append(d.Links, links[ends])
				}
				links[ends].rate += flow.Rate
				links[ends].flows = append(links[ends].flows, readable.Line(flow.Name))
			}
		}
	}
}

// layers puts each box to the right of all that feed it, and gives each link a
// lane in every layer that it passes, so that it crosses no box.
func (d *drawing) layers() [][]*box {
	for range d.Boxes {
		for _, l := range d.Links {
			l.route[1].layer = min(len(d.Boxes)-1, max(l.route[1].layer, l.route[0].layer+1))
		}
	}
	layers := make([][]*box, len(d.Boxes))
	for _, b := range d.Boxes {
		layers[b.layer] = append(layers[b.layer], b)
	}
	for _, l := range d.Links {
		from, to := l.route[0], l.route[1]
		l.route = []*box{from}
		for layer := from.layer + 1; layer < to.layer; layer++ {
			lane := &box{layer: layer}
			l.route, layers[layer] = append(l.route, lane), append(layers[layer], lane)
		}
		l.route = append(l.route, to)
		for i, b := range l.route[1:] {
			b.before = append(b.before, l.route[i])
		}
	}
	return slices.DeleteFunc(layers, func(layer []*box) bool { return layer == nil })
}

// place orders each layer by the mean height of what feeds it, which avoids most
// crossings, and centres it.
func (d *drawing) place(layers [][]*box) {
	heights := make([]int, len(layers))
	for i, layer := range layers {
		for _, b := range layer {
			heights[i] += b.height()
		}
		d.Height = max(d.Height, heights[i])
	}
	for i, layer := range layers {
		slices.SortStableFunc(layer, func(a, b *box) int { return cmp.Compare(a.pull(), b.pull()) })
		top := (d.Height - heights[i]) / 2
		for _, b := range layer {
			b.X, b.Y = 4+i*(boxWidth+layerGap), top+b.height()/2
			top += b.height()
		}
	}
	d.Width = len(layers)*(boxWidth+layerGap) - layerGap + 8
}

func (b *box) height() int {
	if b.Name == "" {
		return laneHeight
	}
	return boxHeight + 2*stub + 8
}

func (b *box) pull() (mean float64) {
	for _, feeder := range b.before {
		mean += float64(feeder.Y) / float64(len(b.before))
	}
	return mean
}

// trace writes the link's SVG path: level through each layer, curved between.
func (l *link) trace() {
	const arrow = 9
	x, y := l.route[0].X+boxWidth, l.route[0].Y
	l.Path = fmt.Sprintf("M%d %d", x, y)
	l.LabelX, l.LabelY = x+layerGap/2-arrow/2, (y+l.route[1].Y)/2-6
	for _, b := range l.route[1:] {
		end := b.X - arrow
		l.Path += fmt.Sprintf("C%d %d %d %d %d %d", (x+end)/2, y, (x+end)/2, b.Y, end, b.Y)
		if x, y = b.X+boxWidth, b.Y; b.Name == "" {
			l.Path += fmt.Sprintf("H%d", x)
		}
	}
}

// nameFlows names flows if there is room, and else counts them.
func nameFlows(names []string) string {
	if all := readable.Line(strings.Join(names, ", ")); len(names) <= 1 || readable.Width(all) <= nameWidth+4 {
		return shorten(all, nameWidth+4)
	}
	return readable.Count(len(names), "flow")
}

// shorten cuts the middle out of a name that is wider than so many letters.
func shorten(name string, width int) string {
	name = readable.Line(name)
	letters := []rune(name)
	for keep := min(len(letters), width) / 2; readable.Width(name) > width; keep-- {
		name = string(letters[:keep]) + "…" + string(letters[len(letters)-keep:])
	}
	return name
}

func percentOf(load results.Load) string {
	percent := readable.Percent(load.Rate / load.Capacity)
	if load.AtMost {
		return "≤ " + percent
	}
	return percent
}
