version: "2"
run:
  allow-parallel-runners: true
linters:
  default: standard
  enable: [errorlint, unconvert, wastedassign]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
