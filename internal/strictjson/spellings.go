package strictjson

import (
	"fmt"
	"strings"
)

// CheckSpellings refuses names that differ only by case. Many JSON readers, Go's
// among them, would act on Amount where the owner and the rules judged amount.
func CheckSpellings(node Node) error {
	seen := map[string]string{}
	for _, child := range node.Children {
		if node.Kind == Object {
			folded := strings.ToLower(strings.ToUpper(child.Name))
			if other, taken := seen[folded]; taken {
				return fmt.Errorf("the names %.80q and %.80q differ only by case", other, child.Name)
			}
			seen[folded] = child.Name
		}
		if err := CheckSpellings(child); err != nil {
			return err
		}
	}
	return nil
}
