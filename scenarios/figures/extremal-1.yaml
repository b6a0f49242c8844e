name: extremal-1
description: The worst backlog path of a short busy period, from one regulated source.
# tau is the length of the busy period, at most peak*sigma/(peak - rho) = 12.5.
params: {sigma: 10, rho: 0.6, peak: 3, tau: 9}
nodes:
  - {name: link, capacity: 1}
flows:
  # The burst ends after tau/peak, before the bucket is empty.
  - {name: source, path: [link], sigma: tau*(peak - rho)/peak, rho: rho, peak: peak, phase: aligned}
measure: {max_backlog: true}
