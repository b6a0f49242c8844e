// Package bounds gives the analytic results that apply to a network of FIFO
// fluid queues, each under its true kind, and says why the others do not apply.
// It shares no arithmetic with the simulator.
//
// Comments cite these papers by a short key:
//
//   - [Extremal] Guillemin, Likhanov, Mazumdar and Rosenberg, "Extremal traffic and
//     bounds for the mean delay of multiplexed regulated traffic streams"
//   - [Network] Guillemin, Mazumdar, Rosenberg and Ying, "Network calculus for mean
//     delay analysis through a network"
//   - [Overflow] Guillemin, Likhanov, Mazumdar, Rosenberg and Ying, "Buffer overflow
//     bounds for multiplexed regulated traffic streams"
//   - [Packets] Lee, "Tight performance bounds for queues with
//     leaky-bucket-regulated arrivals"
//   - [SBB] Starobinski and Sidi, "Stochastically bounded burstiness for
//     communication networks"
//
// [Proofs] is docs/proofs.md, which has this project's own results.
//
// The exported formulas leave out latency and do not check their assumptions;
// Compute does both.
package bounds
