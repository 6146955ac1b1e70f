// Command barepost posts once to a URL and ends. It is the yardstick for the time that a hook takes.
package main

import (
	"io"
	"log"
	"net/http"
	"os"
)

func main() {
	response, err := http.Post(os.Args[1], "application/json", os.Stdin)
	if err == nil {
		defer response.Body.Close()
		_, err = io.Copy(os.Stdout, response.Body)
	}
	if err != nil {
		log.Println(err)
	}
}
