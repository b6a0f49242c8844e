// Package soundness holds only tests. They draw networks at random and check the
// bounds against the simulator, with which they share no arithmetic: no proven
// bound may be exceeded, and every exact one must be met.
//
// A long run:
//
//	go test ./internal/dev/soundness -timeout 0 -v -run Hold -networks 1600
package soundness
