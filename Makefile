# Each target installs what it lacks; see build/deps.sh.

GOLANGCI_VERSION := v2.15.0
GOLANGCI := build/tools/$(GOLANGCI_VERSION)/golangci-lint
WINRES_VERSION := v0.3.3
WINRES := build/tools/$(WINRES_VERSION)/go-winres
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := build/tools/$(APIDIFF_VERSION)/apidiff
CADDY := build/tools/caddy
DESKTOP_TAGS := desktop,production,webkit2_41
GO_BUILD := go build -trimpath -ldflags "-s -w"
# It is not named default.pgo, or tests and linters would compile every package once more.
GUIDED := -pgo build/server.pgo
MODULES := frontend/node_modules/.package-lock.json
AGENT_TESTS := go test -tags agents -count 1 -timeout 30m ./app/agenttest
UI := frontend/dist/index.html
UI_SOURCES := $(shell find frontend/src frontend/worker frontend/public) frontend/index.html frontend/vite.config.ts build/icon.svg
VERSION := $(shell sed -n 's/^const Number = "\(.*\)"/\1/p' internal/version/version.go)
DIST := build/dist
PREFIX ?= /usr/local
INSTALL = PREFIX="$(PREFIX)" DESTDIR="$(DESTDIR)" build/install.sh

ifeq ($(shell uname),Darwin)
HAS_DISPLAY := yes
export CGO_LDFLAGS += -framework UniformTypeIdentifiers
BUNDLE := build/bundle.sh $(VERSION) build/bin
else
HAS_DISPLAY := $(DISPLAY)$(WAYLAND_DISPLAY)
endif

# Without a display, as over ssh or under sudo, the app is installed if it takes no more packages.
DESKTOP = $(if $(HAS_DISPLAY),yes,$(shell build/deps.sh --check desktop && echo yes))
PARTS = cli $(if $(filter yes,$(DESKTOP)),desktop)
ROOT_IN_USERS_CHECKOUT = $(and $(SUDO_USER),$(shell [ "$$(id -u)" = 0 ] && [ ! -O . ] && echo yes))

.PHONY: run cli desktop test test-go test-ui bench profile fuzz crash lint api-baseline format clean need-build need-desktop need-test
.PHONY: test-agents test-more-agents need-agents
.PHONY: test-phone need-offline
.PHONY: test-windows test-account need-wine
.PHONY: install uninstall deb dist need-deb

run: cli $(if $(HAS_DISPLAY),desktop)
	@echo 'In another terminal, try: $(CURDIR)/build/bin/assent ask "Deploy to production?"'
	$(if $(HAS_DISPLAY),build/bin/assent-desktop,build/bin/assent serve) $(ARGS)

cli: $(UI)
	CGO_ENABLED=0 $(GO_BUILD) $(GUIDED) -o build/bin/ ./app/assent ./app/assent-hook
	build/tailnet.sh $(GO_BUILD) -o "$(CURDIR)/build/bin/" .

desktop: $(UI) need-desktop
	$(if $(BUNDLE),rm -f build/bin/assent-desktop)
	$(GO_BUILD) $(GUIDED) -tags $(DESKTOP_TAGS) -o build/bin/assent-desktop ./app/assent-desktop
	$(BUNDLE)

test: test-go test-ui test-phone test-agents

test-go: $(UI) need-desktop need-test
	go test -race ./...

test-ui: cli desktop need-deb need-test
	cd frontend && npm test -- $(ARGS)

test-phone: cli need-test need-offline $(CADDY)
	build/tailnet.sh $(GO_BUILD) -o "$(CURDIR)/build/tools/" ./testtailnet
	cd frontend && ../build/offline.sh npm test -- --config tests/offline/playwright.config.ts $(ARGS)

test-agents: app/agenttest/mcp/node_modules/.package-lock.json
test-agents: cli need-agents app/agenttest/main/node_modules/.package-lock.json
	$(AGENT_TESTS) -skip '^TestMoreAgents' $(AGENT_ARGS)

test-more-agents: cli need-agents app/agenttest/more/node_modules/.package-lock.json
	$(AGENT_TESTS) -run '^TestMoreAgents' $(AGENT_ARGS)

test-windows: $(UI) need-wine
	CGO_ENABLED=0 GOOS=windows GOARCH=amd64 $(GO_BUILD) -o build/bin/ ./app/assent
	go test -tags wine -count 1 ./app/winetest $(ARGS)

test-account: $(UI) need-test
	go test -tags account -count 1 -exec "$$([ "$$(id -u)" = 0 ] || echo sudo)" -run UnderAnotherAccount ./app/brokertest

bench: cli need-test
	go test -p 1 -run '^$$' -bench . ./backend/... ./internal/... ./app/internal/gate/mcpproxy
	go test -run '^$$' -bench . -benchtime 200x ./app/internal/cli
	go test -run '^$$' -bench . -benchtime 1x -timeout 30m ./app/bench
	cd frontend && npx playwright test --config tests/bench/playwright.config.ts

# Renews the profile that guides the compiler. One that is out of date only helps less.
profile: $(UI)
	go test -trimpath -tags profile -run '^$$' -bench Profile -benchtime 1x ./app/bench

fuzz: $(UI)
	build/fuzz.sh $(ARGS)

crash: $(UI)
	go test -count 1 -timeout 2h -v ./app/crashtest -kills 2000 $(ARGS)

lint: $(MODULES) $(GOLANGCI) $(APIDIFF)
	$(GOLANGCI) run
	build/tailnet.sh "$(CURDIR)/$(GOLANGCI)" run
	build/apidiff.sh check $(APIDIFF)
	cd frontend && npm run lint

# Run this at a release, and commit build/api: lint then compares the Go API with that release.
api-baseline: $(APIDIFF)
	build/apidiff.sh renew $(APIDIFF)

format: $(MODULES) $(GOLANGCI)
	$(GOLANGCI) fmt
	cd frontend && npm run format

install:
	@$(if $(ROOT_IN_USERS_CHECKOUT),build/as-user.sh,$(MAKE) --no-print-directory) $(PARTS)
	@$(INSTALL) add $(PARTS)

uninstall:
	$(INSTALL) remove cli desktop

deb: cli desktop need-deb
	build/deb.sh $(VERSION) "$(DIST)"

dist: deb $(WINRES)
	build/cross.sh $(VERSION) "$(DIST)" $(WINRES)
	cd "$(DIST)" && sha256sum *_$(VERSION)_* LICENSE THIRD-PARTY >SHA256SUMS

clean:
	rm -rf build/bin build/dist frontend/dist/* frontend/test-results

$(UI): $(UI_SOURCES) $(MODULES)
	cd frontend && npm run build

$(MODULES): frontend/package-lock.json | need-build
	cd frontend && npm ci

app/agenttest/%/node_modules/.package-lock.json: app/agenttest/%/package-lock.json | need-build
	cd $(<D) && npm ci

$(GOLANGCI): | need-build
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

$(APIDIFF): | need-build
	GOBIN="$(CURDIR)/$(@D)" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

$(CADDY):
	build/caddy.sh $@

$(WINRES): | need-build
	GOBIN="$(CURDIR)/$(@D)" go install github.com/tc-hib/go-winres@$(WINRES_VERSION)

need-build need-desktop need-deb need-test need-offline need-agents need-wine:
	@build/deps.sh $(@:need-%=%)
