package policy_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func TestEvidenceOutlastsARotation(t *testing.T) {
	s, key := openShop(t), kit.NewKey()
	parent := s.App.TokenFor(s.Framework(delegable))
	s.call("/cart", parent, s.App.Key, 20).OK()
	s.Rotate()
	child := s.App.HandOn(parent, s.WIT(kit.Helper, key), nil).OK().Text("access_token")
	s.call("/cart", child, key, 20).OK()
	s.call("/cart", parent, s.App.Key, 20).OK()
}
