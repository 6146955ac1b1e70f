package dpop_test

import (
	"crypto/ed25519"
	"fmt"
	"net/http"
	"time"

	"github.com/assent/assent/sdk/dpop"
)

func Example() {
	// The client signs a proof for one request.
	_, key, err := ed25519.GenerateKey(nil)
	if err != nil {
		panic(err)
	}
	request := dpop.Request{Method: http.MethodPost, URL: "https://shop.example/orders", AccessToken: "the token"}
	proof, err := dpop.Sign(key, request, time.Now())
	if err != nil {
		panic(err)
	}

	// The server takes it for that request, and for no other.
	_, err = dpop.Verify([]string{proof}, request, time.Now())
	fmt.Println(err)
	request.Method = http.MethodDelete
	_, err = dpop.Verify([]string{proof}, request, time.Now())
	fmt.Println(err)
	// Output:
	// <nil>
	// htm must be DELETE
}
