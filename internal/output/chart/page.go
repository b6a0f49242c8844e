package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Distances, in points. The widths are those of a phone, and of about 1.5 and 2 columns of a journal.
const (
	phonePage   vg.Length = 260
	narrowPage  vg.Length = 360
	widePage    vg.Length = 510
	border      vg.Length = 6
	gutter      vg.Length = 12
	titleHeight vg.Length = 17
)

// page is the layout of a figure.
type page struct {
	lettering
	title         string
	width, height vg.Length
	// cell is the size of a panel without its legend.
	cell    vg.Point
	columns int
	frames  []frame
	// Either the panels share a legend, or each has its own.
	shared legend
	own    []legend
}

func newPage(f Figure, l lettering) page {
	p := page{lettering: l, columns: f.columns(), width: widePage, frames: f.frames()}
	if p.columns == 1 && !f.Wide {
		p.width = narrowPage
	}
	if f.Phone {
		p.width = phonePage
	}
	p.title = l.fit(f.Title, titleSize, p.width-2*border)
	p.cell.X = (p.width - 2*border - vg.Length(p.columns-1)*gutter) / vg.Length(p.columns)
	p.cell.Y = f.panelHeight(p.cell.X)
	p.placeLegends()
	p.height = 2*border + p.shared.height() - gutter
	for row := range p.rows() {
		p.height += p.cell.Y + p.legendHeight(row) + gutter
	}
	if p.title != "" {
		p.height += titleHeight
	}
	return p
}

func (f Figure) columns() int {
	switch n := len(f.Panels); {
	case f.Phone:
		return 1
	case f.Columns > 0:
		return min(f.Columns, n)
	case f.Wide:
		return 1
	case n <= 3:
		return n
	}
	return 2
}

func (f Figure) panelHeight(width vg.Length) vg.Length {
	height := max(165, min(230, 0.78*width))
	if f.Wide {
		height = 160
	}
	if !slices.ContainsFunc(f.Panels, func(p Panel) bool { return !p.sideways() }) {
		height = 0
	}
	for _, panel := range f.Panels {
		if n := vg.Length(len(panel.Y.Categories)); n > 0 {
			height = max(height, 50+max(11*n, min(22*n, 170)))
		}
	}
	return height
}

// placeLegends shares one legend if it is little longer than the longest panel's.
func (p *page) placeLegends() {
	all, longest := entries(p.frames...), 0
	p.own = make([]legend, len(p.frames))
	for i, f := range p.frames {
		p.own[i] = newLegend(entries(f), p.lettering, p.cell.X)
		longest = max(longest, len(p.own[i].entries))
	}
	if 2*len(all) <= 3*longest {
		p.shared = newLegend(all, p.lettering, p.width-2*border)
		clear(p.own)
	}
}

func (p page) rows() int { return (len(p.frames) + p.columns - 1) / p.columns }

func (p page) legendHeight(row int) (height vg.Length) {
	for _, g := range p.own[row*p.columns : min(len(p.own), (row+1)*p.columns)] {
		height = max(height, g.height())
	}
	return height
}

func (p page) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	top := p.height - border
	if p.title != "" {
		c.FillText(p.style(titleSize, text.XCenter, text.YTop), vg.Point{X: p.width / 2, Y: top}, p.title)
		top -= titleHeight
	}
	plots, cells := make([]*plot.Plot, len(p.frames)), make([]draw.Canvas, len(p.frames))
	for i, f := range p.frames {
		if i > 0 && i%p.columns == 0 {
			top -= p.cell.Y + p.legendHeight(i/p.columns-1) + gutter
		}
		corner := vg.Point{X: border + vg.Length(i%p.columns)*(p.cell.X+gutter), Y: top - p.cell.Y}
		plots[i], cells[i] = f.plot(p.lettering, p.cell), within(c, corner, p.cell)
		p.own[i].draw(within(c, corner, vg.Point{X: p.cell.X}), p.lettering)
	}
	for i, cell := range p.align(plots, cells) {
		plots[i].Draw(cell)
		data := plots[i].DataCanvas(cell)
		title := p.fit(p.frames[i].Title, labelSize, data.Size().X+2*(cell.Max.X-data.Max.X+border))
		c.FillText(p.style(labelSize, text.XCenter, text.YBottom), vg.Point{X: data.Center().X, Y: data.Max.Y + 4}, title)
	}
	p.shared.draw(within(c, vg.Point{Y: border}, vg.Point{X: p.width, Y: p.shared.height()}), p.lettering)
}

func within(c draw.Canvas, corner, size vg.Point) draw.Canvas {
	return draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(size)}}
}

// align shrinks cells until the axes line up down each column and across each
// row, with room for titles above them. plot.Align would need rows of one height.
func (p page) align(plots []*plot.Plot, cells []draw.Canvas) []draw.Canvas {
	type insets struct{ left, right, bottom, top vg.Length }
	own := make([]insets, len(cells))
	columns, rows := make([]insets, p.columns), make([]insets, p.rows())
	for i, cell := range cells {
		data := plots[i].DataCanvas(cell)
		own[i] = insets{data.Min.X - cell.Min.X, cell.Max.X - data.Max.X, data.Min.Y - cell.Min.Y, cell.Max.Y - data.Max.Y}
		column, row := &columns[i%p.columns], &rows[i/p.columns]
		column.left, column.right = max(column.left, own[i].left), max(column.right, own[i].right)
		row.bottom, row.top = max(row.bottom, own[i].bottom), max(row.top, own[i].top)
		if p.frames[i].Title != "" {
			row.top = max(row.top, labelSize+5)
		}
	}
	aligned := make([]draw.Canvas, len(cells))
	for i, cell := range cells {
		column, row := columns[i%p.columns], rows[i/p.columns]
		aligned[i] = draw.Crop(cell, column.left-own[i].left, own[i].right-column.right, row.bottom-own[i].bottom, own[i].top-row.top)
	}
	return aligned
}
