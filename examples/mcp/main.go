// Command mcp is an MCP server for notes. A client signs in at Assent to read
// them, and asks the owner again before it first writes one.
//
//	go run ./examples/mcp -issuer http://localhost:7466
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/assent/assent/sdk/resource"
)

func main() {
	issuer := flag.String("issuer", "", "Assent's `URL` (required)")
	address := flag.String("address", "127.0.0.1:7481", "where the server listens; port 0 picks a free one")
	flag.Parse()
	if err := run(*issuer, *address); err != nil {
		log.Fatal(err)
	}
}

func run(issuer, address string) error {
	if issuer == "" {
		return errors.New("-issuer is required: give Assent's URL")
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	endpoint := "http://" + listener.Addr().String() + endpointPath
	site, err := newSite(resource.Config{
		Issuer: issuer, Resource: endpoint, AllowScripted: os.Getenv("ASSENT_ALLOW_SCRIPTED") == "1",
	})
	if err != nil {
		return errors.Join(err, listener.Close())
	}
	fmt.Println("The notes are served at", endpoint)
	return (&http.Server{Handler: site, ReadTimeout: 10 * time.Second}).Serve(listener)
}
