// Command shop is a small API that takes an order only if the owner has approved that very purchase,
// and fills a cart only within a policy that the owner has approved.
//
//	go run ./examples/shop                     # serves on localhost:7480
//	go run ./examples/shop -buy Widget         # an agent that orders from it
//	go run ./examples/shop -cart Kettle,Lamp   # an agent that proposes a policy
//
// All read ASSENT_URL and ASSENT_ALLOW_SCRIPTED. With SHOP_CLIENT_ID and SHOP_CLIENT_SECRET, which name the
// shop's client in the owner's settings, a revocation counts at once.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/resource"
)

func main() {
	address := flag.String("address", "localhost:7480", "where the shop listens")
	item := flag.String("buy", "", "order this `item` from a running shop")
	cart := flag.String("cart", "", "add these `items`, with commas between them, to a running shop's cart")
	flag.Parse()
	if err := run(*address, *item, *cart); err != nil {
		log.Fatal(err)
	}
}

func run(address, item, cart string) error {
	config, err := agent.ConfigFromEnv("Example shopper")
	if err != nil {
		return err
	}
	shopURL := "http://" + address
	config.OnWait = func(wait agent.Wait) { fmt.Println("Waiting for approval at", wait.URL, wait.PairingCode) }
	if cart != "" {
		return fillCart(context.Background(), config, shopURL, strings.Split(cart, ","), os.Stdout)
	}
	if item != "" {
		receipt, err := buy(context.Background(), config, shopURL, item)
		fmt.Print(receipt)
		return err
	}
	shop, err := newShop(resource.Config{
		Issuer: config.URL, Resource: shopURL, AllowScripted: config.AllowScripted,
		ClientID: os.Getenv("SHOP_CLIENT_ID"), ClientSecret: os.Getenv("SHOP_CLIENT_SECRET"),
	})
	if err != nil {
		return err
	}
	fmt.Println("The shop is open at", shopURL)
	return (&http.Server{Addr: address, Handler: shop, ReadTimeout: 10 * time.Second}).ListenAndServe()
}
