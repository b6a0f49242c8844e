package results_test

import (
	"log"
	"os"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

func Example() {
	row := results.NewRow(metrics.Key{Metric: metrics.MeanDelay, Node: "link"})
	row.Value, row.Low, row.High = 4, 3.9, 4.1
	row.Bounds = []results.Bound{{Name: "exp-off", Kind: results.Proven, Value: 5}}

	doc := results.Document{Format: results.Format, Scenario: "ingress", Points: []results.Point{{Rows: []results.Row{row}}}}
	doc.Judge()
	if err := doc.WriteCSV(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// metric,node,flow,level,value,low,high,bound,kind,bound_value,ratio,verdict,method,replications,complete,note
	// mean_delay,link,,,4,3.9,4.1,exp-off,proven,5,1.25,holds,,,,
}
