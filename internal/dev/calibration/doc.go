// Package calibration holds only tests. They draw hard cases whose answers are known without
// simulation, and count how often the simulator's intervals cover them, miss them by a factor
// of two, meet a target that is not met, or blame a right value.
//
// A long run:
//
//	go test ./internal/dev/calibration -timeout 0 -v -run Families -first 1000 -cases 120 -budget 0.02
package calibration
