// Command shop is a small API that takes an order only if the owner has approved that very purchase.
//
//	go run ./examples/shop                # serves on localhost:7480
//	go run ./examples/shop -buy Widget    # an agent that orders from it
//
// Both read ASSENT_URL and ASSENT_ALLOW_SCRIPTED.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net/http"
	"time"

	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/resource"
)

func main() {
	address := flag.String("address", "localhost:7480", "where the shop listens")
	item := flag.String("buy", "", "order this `item` from a running shop")
	flag.Parse()
	if err := run(*address, *item); err != nil {
		log.Fatal(err)
	}
}

func run(address, item string) error {
	config, err := agent.ConfigFromEnv("Example shopper")
	if err != nil {
		return err
	}
	shopURL := "http://" + address
	if item != "" {
		config.OnWait = func(wait agent.Wait) { fmt.Println("Waiting for approval at", wait.URL, wait.PairingCode) }
		receipt, err := buy(context.Background(), config, shopURL, item)
		fmt.Print(receipt)
		return err
	}
	shop, err := newShop(resource.Config{Issuer: config.URL, Resource: shopURL, AllowScripted: config.AllowScripted})
	if err != nil {
		return err
	}
	fmt.Println("The shop is open at", shopURL)
	return (&http.Server{Addr: address, Handler: shop, ReadTimeout: 10 * time.Second}).ListenAndServe()
}
