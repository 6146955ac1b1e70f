package receipt_test

import (
	"fmt"
	"os"
	"time"

	"github.com/assent/assent/sdk/receipt"
)

func Example() {
	exported, err := os.ReadFile("testdata/owner-keys.json") // from Assent's Settings page
	if err != nil {
		panic(err)
	}
	keys, err := receipt.ParseKeys(exported)
	if err != nil {
		panic(err)
	}
	saved, err := os.ReadFile("testdata/receipt.json") // as assent ask --receipt saves it
	if err != nil {
		panic(err)
	}
	presented, err := receipt.Parse(saved)
	if err != nil {
		panic(err)
	}

	want := receipt.Expected{
		Audience: "http://localhost:3000",
		Message:  "Deploy to production?",
		At:       time.Date(2026, time.December, 20, 2, 50, 0, 0, time.UTC), // leave it out to judge expiry now
	}
	approved, err := presented.Verify(keys, want)
	fmt.Println(approved.Message, err)

	want.Audience = "https://bank.example"
	_, err = presented.Verify(keys, want)
	fmt.Println(err)
	// Output:
	// Deploy to production? <nil>
	// it is for another audience
}
