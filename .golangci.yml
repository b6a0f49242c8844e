version: "2"
run:
  build-tags: [browser, docs, slurm]
linters:
  default: standard
  enable: [errorlint, ineffassign, misspell, nolintlint, revive, unconvert, unparam]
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
