package wire_test

import (
	"errors"
	"fmt"

	"github.com/assent/assent/sdk/wire"
)

func ExampleError() {
	// The SDK's functions wrap the server's refusal like this.
	err := fmt.Errorf("cannot ask: %w", &wire.Error{Code: wire.InvalidScope, Description: "no such scope"})

	if refusal, ok := errors.AsType[*wire.Error](err); ok {
		fmt.Println(refusal.Code)
	}
	// Output: invalid_scope
}

func ExampleSameResource() {
	fmt.Println(wire.SameResource("https://Shop.example/", "https://shop.example"))
	fmt.Println(wire.SameResource("https://shop.example/api", "https://shop.example"))
	// Output:
	// true
	// false
}

func ExampleCheckBindingMessage() {
	fmt.Println(wire.CheckBindingMessage("Deploy to production?"))
	fmt.Println(wire.CheckBindingMessage("Deploy\nnow?"))
	// Output:
	// <nil>
	// must be one line of printable text, and has U+000A
}
