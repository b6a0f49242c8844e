version: "2"
run:
  build-tags: [browser, docs, slurm]
linters:
  default: standard
  enable: [depguard, errorlint, ineffassign, misspell, nolintlint, revive, unconvert, unparam]
  settings:
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: unused-parameter
        - name: indent-error-flow
        - name: redefines-builtin-id
    # Imports run one way. Each rule denies the whole module, and allows the layers below.
    depguard:
      rules:
        model:
          files: ["${base-path}/{sources,topology,metrics,internal/model,internal/traits,internal/group,internal/confidence}/**", "!$test"]
          list-mode: lax
          deny: &module [{pkg: github.com/fluidsim/fluidsim, desc: "a package imports only from the layers below it (docs/architecture.md)"}]
          allow:
            - &sources github.com/fluidsim/fluidsim/sources
            - &topology github.com/fluidsim/fluidsim/topology
            - &metrics github.com/fluidsim/fluidsim/metrics
            - &model github.com/fluidsim/fluidsim/internal/model
            - &traits github.com/fluidsim/fluidsim/internal/traits
            - &group github.com/fluidsim/fluidsim/internal/group
            - &confidence github.com/fluidsim/fluidsim/internal/confidence
        # That sim and bounds share no arithmetic is what makes their agreement evidence.
        sim:
          files: ["${base-path}/sim/**", "!$test"]
          list-mode: lax
          deny: *module
          allow: [*sources, *topology, *metrics, *model, *traits, *group, *confidence, &sim github.com/fluidsim/fluidsim/sim]
        bounds:
          files: ["${base-path}/bounds/**", "!$test"]
          list-mode: lax
          deny: *module
          allow: [*sources, *topology, *metrics, *model, *traits, *group, &bounds github.com/fluidsim/fluidsim/bounds]
        input:
          files: ["${base-path}/{scenarios,internal/input}/**", "!$test"]
          list-mode: lax
          deny: *module
          allow: [*sources, *topology, *metrics, *model, *traits, *group, &scenarios github.com/fluidsim/fluidsim/scenarios, &input github.com/fluidsim/fluidsim/internal/input]
        output:
          files: ["${base-path}/{results,internal/output}/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - *sources
            - *topology
            - *metrics
            - *model
            - *traits
            - *group
            - *confidence
            - github.com/fluidsim/fluidsim/internal/input/units
            - github.com/fluidsim/fluidsim/internal/input/spelling
            - &results github.com/fluidsim/fluidsim/results
            - &output github.com/fluidsim/fluidsim/internal/output
        study:
          files: ["${base-path}/internal/study/**", "!$test"]
          list-mode: lax
          deny: *module
          allow:
            - *sources
            - *topology
            - *metrics
            - *model
            - *traits
            - *group
            - *confidence
            - *sim
            - *bounds
            - *scenarios
            - *input
            - *results
            - *output
            - github.com/fluidsim/fluidsim/internal/study
            - github.com/fluidsim/fluidsim/internal/version
        dev:
          files: ["$all", "!$test", "!${base-path}/{bench,internal/dev}/**"]
          deny:
            - {pkg: github.com/fluidsim/fluidsim/internal/dev, desc: only for tests and tools}
            - {pkg: github.com/fluidsim/fluidsim/sim/internal/simtest, desc: only for tests}

        # The stages of sim: traffic, probe, engine, estimate, tune, run.
        traffic:
          files: ["${base-path}/sim/internal/traffic/**", "!$test"]
          deny:
            - {pkg: github.com/fluidsim/fluidsim/sim/internal/probe, desc: &later it is a later stage}
            - &engine {pkg: github.com/fluidsim/fluidsim/sim/internal/engine, desc: *later}
            - &estimate {pkg: github.com/fluidsim/fluidsim/sim/internal/estimate, desc: *later}
            - &tune {pkg: github.com/fluidsim/fluidsim/sim/internal/tune, desc: *later}
            - &run {pkg: github.com/fluidsim/fluidsim/sim/internal/run, desc: *later}
        probe:
          files: ["${base-path}/sim/internal/probe/**", "!$test"]
          deny: [*engine, *estimate, *tune, *run]
        engine:
          files: ["${base-path}/sim/internal/engine/**", "!$test"]
          deny: [*estimate, *tune, *run]
        estimate:
          files: ["${base-path}/sim/internal/estimate/**", "!$test"]
          deny:
            - {pkg: github.com/fluidsim/fluidsim/sim/internal/engine, desc: "an estimate reads sums, whichever engine made them"}
            - *tune
            - *run
        tune:
          files: ["${base-path}/sim/internal/tune/**", "!$test"]
          deny: [*run]
