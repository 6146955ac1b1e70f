package agent_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

func TestSightingsOutliveARestart(t *testing.T) {
	s := kit.Real(t)
	s.Backend.Sightings.Note("host", "Claude Code", "/code/shop", time.Now())
	if bytes.Contains(s.StoreBytes(), []byte("/code/shop")) {
		t.Error("noting a call has written to the store")
	}
	s.Restart()
	if all := s.Backend.Sightings.All(); len(all) != 1 || !slices.Equal(all[0].Projects, []string{"/code/shop"}) {
		t.Errorf("after a restart: %+v", all)
	}
}

func TestSightingsAreBoundedAndKeepTheMostRecent(t *testing.T) {
	sightings, now := kit.Real(t).Backend.Sightings, time.Now()
	for i := range 200 {
		sightings.Note("host", fmt.Sprint("agent ", i), "", now)
		sightings.Note("host", "Codex CLI", fmt.Sprint("/code/", i), now)
	}
	sightings.Note("host", "Codex CLI", "/code/190", now)
	sightings.Note("host", "Codex CLI", strings.Repeat("/long", 1000), now)
	all := sightings.All()
	if len(all) != 64 || all[1].Name != "agent 199" {
		t.Errorf("%d sightings, of which the second is %+v", len(all), all[1])
	}
	if projects := all[0].Projects; len(projects) != 12 || projects[0] != "/code/190" || projects[1] != "/code/199" {
		t.Errorf("the projects are %q", projects)
	}
}

func TestOnlyNewsOfASightingIsAnnounced(t *testing.T) {
	sightings, start := kit.Real(t).Backend.Sightings, time.Now().Truncate(time.Minute)
	var announced bool
	sightings.Changed.Listen(func(struct{}) { announced = true })
	for _, step := range []struct {
		name, project string
		after         time.Duration
		isNews        bool
	}{
		{"the first call", "/a", 0, true},
		{"the same again", "/a", time.Second, false},
		{"another project", "/b", 2 * time.Second, true},
		{"the next minute", "/b", time.Minute, true},
	} {
		t.Run(step.name, func(t *testing.T) {
			announced = false
			sightings.Note("host", "Codex CLI", step.project, start.Add(step.after))
			if announced != step.isNews {
				t.Errorf("announced: %v", announced)
			}
		})
	}
}
