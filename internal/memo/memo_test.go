package memo

import (
	"errors"
	"testing"
)

func TestTableIsBoundedAndForgetsFailures(t *testing.T) {
	table, calls := Table[int]{Size: 2}, 0
	for _, key := range []string{"a", "a", "bad", "bad", "b", "a", "c", "a"} {
		got, err := table.Get(key, func() (int, error) {
			calls++
			if key == "bad" {
				return 0, errors.New(key)
			}
			return int(key[0]), nil
		})
		if (err != nil) != (key == "bad") || err == nil && got != int(key[0]) {
			t.Errorf("%s gives %d, %v", key, got, err)
		}
	}
	if calls != 6 {
		t.Errorf("computed %d times", calls)
	}
}
