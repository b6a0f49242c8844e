name: extremal-2
description: The worst backlog path of a long busy period, from one regulated source.
# tau is the length of the busy period, from peak*sigma/(peak - rho) = 12.5 to sigma/(1 - rho) = 25.
params: {sigma: 10, rho: 0.6, peak: 3, tau: 20}
nodes:
  - {name: link, capacity: 1}
flows:
  # The burst empties the bucket, and the plateau lasts until a volume of tau has been sent.
  - name: source
    path: [link]
    sigma: sigma
    rho: rho
    peak: peak
    plateau: (tau - sigma)/rho - sigma/(peak - rho)
    phase: aligned
measure: {max_backlog: true}
