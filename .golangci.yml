version: "2"
run:
  tests: true
formatters:
  enable:
    - gofmt
    - goimports
    - golines
  settings:
    golines:
      max-len: 120
      tab-len: 4
      reformat-tags: false
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - exhaustive
    - forbidigo
    - gocritic
    - misspell
    - nilerr
    - noinlineerr
    - revive
    - unconvert
    - unparam
  settings:
    exhaustive:
      default-signifies-exhaustive: true
    forbidigo:
      forbid:
        - pattern: '^math\.(A?(?i:sin|cos|tan)h?|Atan2|Sincos|Cbrt|Erf.*|Exp|Exp2|Expm1|Gamma|Lgamma|Hypot|Log|Log10|Log1p|Log2|Pow)$'
          msg: its last bit depends on the processor; use package special
    errcheck:
      exclude-functions:
        # A message that cannot be printed has nowhere to be reported.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        # Deferred clean-up. Files that are written have their Close checked.
        - (*os.File).Close
        - (*os.Root).Close
        - os.RemoveAll
  exclusions:
    rules:
      # Only what goes into a trial must have the same bits everywhere.
      - linters: [forbidigo]
        path: '_test\.go$|pkg/(results|plotout|report)/|internal/(dev/reference|dev/rowtest|histogram|render|verify|summary|warning|study)/|internal/maths/stats/(fit|interval|estimate|pareto|errorbar)\.go'
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
