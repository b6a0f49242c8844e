package scenarios_test

import (
	"fmt"

	"github.com/fluidsim/fluidsim/scenarios"
)

func ExampleParse() {
	const text = `
params: {calls: 100}
sweep: {calls: [100, 200]}
nodes:
  - {name: trunk, capacity: 10 Mbit/s}
flows:
  - {name: voice, count: calls, path: [trunk], sigma: 1 kB, rho: 32 kbit/s, peak: 64 kbit/s}
`
	scenario, err := scenarios.Parse("trunk.yaml", []byte(text), nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, point := range scenario.Points {
		fmt.Printf("%g calls bring %g bit/s\n", point.Params["calls"], point.Network.Rates()[0])
	}
	// Output:
	// 100 calls bring 3.2e+06 bit/s
	// 200 calls bring 6.4e+06 bit/s
}

func ExampleErrors() {
	const text = `nodes:
  - {name: core, capacity: 1 Gbit/s}
flows:
  - {name: video, path: [core], sgima: 64 KiB, rho: 5 Mbit/s}
  - {name: data, path: [core], count: 112, sigma: 1500 B, rho: 10 Mbit/s}
`
	_, err := scenarios.Parse("uplink.yaml", []byte(text), nil)
	fmt.Println(err)
	// Output:
	// uplink.yaml:2:5: node "core" is overloaded: its flows bring 1.12 Gbit/s and it serves 1 Gbit/s; raise capacity or set a buffer
	// uplink.yaml:4:33: flow "video": unknown key "sgima"; did you mean "sigma"?
}
