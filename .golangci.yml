version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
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
    # Imports point down the layers of docs/architecture.md.
    depguard:
      rules:
        maths:
          list-mode: lax
          files: ['**/internal/maths/**', '!$test']
          allow:
            - github.com/mcrun/mcrun/internal/maths
          deny:
            - { pkg: github.com/mcrun/mcrun, desc: it is the lowest layer }
        text-and-engine:
          list-mode: lax
          files: ['**/internal/text/**', '**/internal/engine/**', '!$test']
          allow:
            - github.com/mcrun/mcrun/internal/maths
            - github.com/mcrun/mcrun/internal/text
            - github.com/mcrun/mcrun/internal/engine
          deny:
            - { pkg: github.com/mcrun/mcrun, desc: they know nothing of files or methods }
        lang:
          list-mode: lax
          files: ['**/internal/lang/**', '!$test']
          allow:
            - github.com/mcrun/mcrun/internal/maths
            - github.com/mcrun/mcrun/internal/text
            - github.com/mcrun/mcrun/internal/engine
            - github.com/mcrun/mcrun/internal/lang
            - github.com/mcrun/mcrun/pkg/results
          deny:
            - { pkg: github.com/mcrun/mcrun, desc: the language knows no method }
        estimand:
          list-mode: lax
          files: ['**/internal/estimand/**', '**/internal/trial/**', '**/internal/model/**', '!$test']
          allow:
            - github.com/mcrun/mcrun/internal/maths
            - github.com/mcrun/mcrun/internal/text
            - github.com/mcrun/mcrun/internal/engine
            - github.com/mcrun/mcrun/internal/lang
            - github.com/mcrun/mcrun/pkg/results
            - github.com/mcrun/mcrun/internal/trial
            - github.com/mcrun/mcrun/internal/model
          deny:
            - { pkg: github.com/mcrun/mcrun, desc: they lie below the methods }
        methods:
          list-mode: lax
          files: ['**/internal/method/**', '!$test']
          allow:
            - github.com/mcrun/mcrun/internal/maths
            - github.com/mcrun/mcrun/internal/text
            - github.com/mcrun/mcrun/internal/engine
            - github.com/mcrun/mcrun/internal/lang
            - github.com/mcrun/mcrun/pkg/results
            - github.com/mcrun/mcrun/internal/trial
            - github.com/mcrun/mcrun/internal/model
            - github.com/mcrun/mcrun/internal/estimand
            - github.com/mcrun/mcrun/internal/histogram
            - github.com/mcrun/mcrun/internal/method$
            - github.com/mcrun/mcrun/internal/method/pipeline
            - github.com/mcrun/mcrun/internal/method/chain
            - github.com/mcrun/mcrun/internal/method/population
          deny:
            - { pkg: github.com/mcrun/mcrun, desc: families do not import one another; move what they share down }
        statistics:
          list-mode: lax
          files: ['**/internal/summary/**', '**/internal/warning/**', '**/internal/study/**', '!$test']
          allow:
            - github.com/mcrun/mcrun/internal/maths
            - github.com/mcrun/mcrun/internal/text
            - github.com/mcrun/mcrun/internal/engine
            - github.com/mcrun/mcrun/internal/lang
            - github.com/mcrun/mcrun/pkg/results
            - github.com/mcrun/mcrun/internal/trial
            - github.com/mcrun/mcrun/internal/model
            - github.com/mcrun/mcrun/internal/histogram
            - github.com/mcrun/mcrun/internal/summary
            - github.com/mcrun/mcrun/internal/warning
            - github.com/mcrun/mcrun/internal/study
            - github.com/mcrun/mcrun/internal/store/folder
            - github.com/mcrun/mcrun/internal/version
          deny:
            - { pkg: github.com/mcrun/mcrun, desc: the statistics know a method only by its traits }
        reference:
          list-mode: lax
          files: ['**/internal/dev/reference/**']
          allow:
            - github.com/mcrun/mcrun/internal/lang/formula
            - github.com/mcrun/mcrun/internal/lang/source
            - github.com/mcrun/mcrun/internal/dev/reference
          deny:
            - { pkg: github.com/mcrun/mcrun, desc: the reference shares only the parser with what it checks }
        renderers:
          list-mode: lax
          files: ['**/pkg/report/**', '**/internal/render/**', '**/pkg/plotout/**', '**/pkg/results/**', '**/pkg/run/**', '!$test']
          deny:
            - { pkg: github.com/mcrun/mcrun/internal/method, desc: a method describes itself in the results }
            - { pkg: github.com/mcrun/mcrun/pkg/methods, desc: a method describes itself in the results }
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
        path: '_test\.go$|pkg/(results|plotout|report)/|internal/(dev/reference|histogram|render|verify|summary|warning|study)/|internal/maths/stats/(fit|interval|contrast|pareto|errorbar)\.go'
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
