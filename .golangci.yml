version: "2"
run:
  tests: true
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
        path: '_test\.go$|pkg/(run|results|plotout|report)/|internal/(histogram|store/verify|summary|warning|study)/|internal/maths/stats/(fit|interval|contrast|pareto)\.go'
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
