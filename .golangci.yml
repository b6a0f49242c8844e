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
    # The parts of the library meet only in the program. That sim and bounds share
    # no arithmetic is what makes their agreement evidence.
    depguard:
      rules:
        bounds:
          files: ["${base-path}/bounds/**", "!$test"]
          deny:
            - &sim {pkg: github.com/fluidsim/fluidsim/sim}
            - &scenarios {pkg: github.com/fluidsim/fluidsim/scenarios}
            - &results {pkg: github.com/fluidsim/fluidsim/results}
        sim:
          files: ["${base-path}/sim/**", "!$test"]
          deny:
            - &bounds {pkg: github.com/fluidsim/fluidsim/bounds}
            - *scenarios
            - *results
        scenarios:
          files: ["${base-path}/scenarios/**", "!$test"]
          deny: [*sim, *bounds, *results]
        results:
          files: ["${base-path}/results/**", "!$test"]
          deny: [*sim, *bounds, *scenarios]
