package results_test

import (
	"log"
	"os"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

func Example() {
	row := results.NewRow(metrics.Key{Metric: metrics.MeanDelay, Node: "link"})
	row.Value, row.Low, row.High = 5.898, 5.884, 5.912
	row.Bounds = []results.Bound{{Name: "exp-off", Kind: results.Proven, Value: 6.3804}}

	doc := results.Document{Format: results.Format, Scenario: "ingress", Points: []results.Point{{Rows: []results.Row{row}}}}
	doc.Judge()
	if err := doc.WriteTable(os.Stdout, results.TableOptions{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// ingress
	//
	// Mean delay
	//   where  simulated  95% interval  bound    kind    value  ratio  verdict
	//   link       5.898  ± 0.014       exp-off  proven  6.380   1.08  holds
	//
	// The simulation bears out every proven bound and exact value (1 comparison).
}
