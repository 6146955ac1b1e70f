package main

import (
	"errors"
	"flag"
	"fmt"

	"github.com/assent/assent/app/internal/autostart"
)

// loginFlag is the value of --start-at-login, and empty without it.
type loginFlag string

func (f *loginFlag) String() string { return string(*f) }

func (f *loginFlag) Set(value string) error {
	if value != "on" && value != "off" {
		return errors.New("it must be on or off")
	}
	*f = loginFlag(value)
	return nil
}

func (f *loginFlag) apply() error {
	if flag.NFlag() > 1 { // they would be dropped in silence
		return errors.New("--start-at-login takes no other flag: at login the app uses its default folder and port")
	}
	if err := autostart.Set(*f == "on"); err != nil {
		return err
	}
	fmt.Printf("Start at login is %s.\n", f)
	return nil
}
