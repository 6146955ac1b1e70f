version: "2"

run:
  build-tags: [account, agents, profile, wine]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocognit
    - gocritic
    - misspell
    - modernize
    - nilerr
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    misspell:
      ignore-rules: [mosquitto] # the MQTT broker
    gocognit:
      min-complexity: 25
    errcheck:
      exclude-functions: [crypto/rand.Read, fmt.Fprint, fmt.Fprintf, fmt.Fprintln, (io.ReadCloser).Close, (*os.File).Close]
    depguard:
      rules:
        jwx-in-one-place:
          files: ["!**/internal/jose/*.go"]
          deny:
            - {pkg: github.com/lestrrat-go/jwx, desc: go through internal/jose}
        backend-knows-no-devices:
          files: ["**/backend/**/*.go", "!$test"]
          deny:
            - {pkg: github.com/assent/assent/app, desc: "imports run app, approver, backend"}
            - {pkg: github.com/wailsapp, desc: only the desktop app knows Wails}
        # Within backend, imports run down this list: owner, protocol, tokens, decision, callers, config, base.
        protocol-imports-downwards:
          files: ["**/backend/protocol/**/*.go", "!$test"]
          deny:
            - {pkg: github.com/assent/assent/backend/owner/, desc: it lies above protocol}
        tokens-imports-downwards:
          files: ["**/backend/tokens/**/*.go", "!$test"]
          deny:
            - {pkg: github.com/assent/assent/backend/owner/, desc: it lies above tokens}
            - {pkg: github.com/assent/assent/backend/protocol/, desc: it lies above tokens}
        decision-imports-downwards:
          files: ["**/backend/decision/**/*.go", "!$test"]
          deny:
            - {pkg: github.com/assent/assent/backend/owner/, desc: it lies above decision}
            - {pkg: github.com/assent/assent/backend/protocol/, desc: it lies above decision}
            - {pkg: github.com/assent/assent/backend/tokens/, desc: it lies above decision}
        callers-imports-downwards:
          files: ["**/backend/callers/**/*.go", "!$test"]
          deny:
            - {pkg: github.com/assent/assent/backend/owner/, desc: it lies above callers}
            - {pkg: github.com/assent/assent/backend/protocol/, desc: it lies above callers}
            - {pkg: github.com/assent/assent/backend/tokens/, desc: it lies above callers}
            - {pkg: github.com/assent/assent/backend/decision/, desc: it lies above callers}
        config-imports-downwards:
          files: ["**/backend/config/**/*.go", "!$test"]
          deny:
            - {pkg: github.com/assent/assent/backend/owner/, desc: it lies above config}
            - {pkg: github.com/assent/assent/backend/protocol/, desc: it lies above config}
            - {pkg: github.com/assent/assent/backend/tokens/, desc: it lies above config}
            - {pkg: github.com/assent/assent/backend/decision/, desc: it lies above config}
            - {pkg: github.com/assent/assent/backend/callers/, desc: it lies above config}
        base-imports-downwards:
          files: ["**/backend/base/**/*.go", "!$test"]
          deny:
            - {pkg: github.com/assent/assent/backend/owner/, desc: it lies above base}
            - {pkg: github.com/assent/assent/backend/protocol/, desc: it lies above base}
            - {pkg: github.com/assent/assent/backend/tokens/, desc: it lies above base}
            - {pkg: github.com/assent/assent/backend/decision/, desc: it lies above base}
            - {pkg: github.com/assent/assent/backend/callers/, desc: it lies above base}
            - {pkg: github.com/assent/assent/backend/config/, desc: it lies above base}
        only-backend-speaks-protocols:
          files: ["**/app/**/*.go", "**/approver/**/*.go", "!$test"]
          deny:
            - {pkg: github.com/assent/assent/backend/protocol/, desc: go through backend.Server}
        hooks-start-quickly:
          files: ["**/app/assent-hook/*.go", "**/app/internal/gate/hook/*.go", "**/app/internal/gate/*.go", "**/internal/effect/*.go", "!$test"]
          deny:
            - {pkg: net/http, desc: assent-hook starts for every call}
            - {pkg: github.com/assent/assent/sdk, desc: assent-hook starts for every call}
            - {pkg: github.com/assent/assent/backend, desc: assent-hook starts for every call}
        sdk-stands-alone:
          files: ["**/sdk/**/*.go", "!$test"]
          deny:
            - {pkg: github.com/assent/assent/app, desc: the SDK carries no server}
            - {pkg: github.com/assent/assent/backend, desc: the SDK carries no server}
            - {pkg: go.etcd.io/bbolt, desc: the SDK carries no store}
  exclusions:
    presets: []

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/assent/assent]
